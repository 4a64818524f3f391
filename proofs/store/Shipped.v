(* The library's tuning for an array of any length: tuning.h, capacity_for and pfa_history_slots.
   With `tiny`, it is that of a build with PFA_TINY. *)
From PFA.Store Require Export Memory.

Definition capacity_for length := length + length `div` 15.

Lemma capacity_bounds length : 15 * capacity_for length ≤ 16 * length.
Proof. unfold capacity_for. pose proof (Nat.mul_div_le length 15). lia. Qed.

Section shipped.
  Context (tiny : bool) (length : nat).
  Notation TUNED normal small := (if tiny then small else normal).

  Definition keeps_a_history := bool_decide (TUNED 16 1 < capacity_for length).

  (* A store that keeps no history uses no slot, so any number will do. *)
  Definition trail_slots :=
    let wanted := (capacity_for length * 5) `div` 8 `max` TUNED 64 8 in
    if keeps_a_history then (2 * 2 ^ Nat.log2 (wanted - 1)) `min` 2 ^ TUNED 28 7 else 1.

  Lemma trail_slots_bounds :
    0 < trail_slots ∧ trail_slots ≤ 8 * length + 8 ∧ trail_slots ≤ 2 * length + 128.
  Proof.
    unfold trail_slots, keeps_a_history. case_bool_decide; [|lia].
    pose proof (capacity_bounds length). pose proof (Nat.mul_div_le (capacity_for length * 5) 8).
    pose proof (Nat.pow_nonzero 2 (TUNED 28 7)). set (most := 2 ^ TUNED 28 7) in *. clearbody most.
    set (wanted := _ `max` _). pose proof (Nat.pow_nonzero 2 (Nat.log2 (wanted - 1))).
    pose proof (Nat.log2_spec (wanted - 1)). destruct tiny; lia.
  Qed.

  Lemma tuned_tail : 2 ≤ TUNED 32 4.
  Proof. destruct tiny; lia. Qed.

  Definition shipped (hooked four_bytes : bool) (junk : nat → nat) : tuning := {|
    array_length := length;
    slots := trail_slots;
    rebase_debt := capacity_for length `div` 2;
    patience := capacity_for length `div` 64;
    could_fit_trail := keeps_a_history;
    hooked := hooked;
    four_bytes := four_bytes;
    TAIL := TUNED 32 4;
    LAST_VERSION := TUNED (2 ^ 30 - 1) 300;
    LONG_READ := TUNED 1024 4;
    junk := junk;
    tail_is_plural := tuned_tail;
    slots_positive := proj1 trail_slots_bounds;
    slots_linear := proj1 (proj2 trail_slots_bounds);
  |}.
End shipped.
