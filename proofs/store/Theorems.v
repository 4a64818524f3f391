(* The proofs of Statements.v, each read off the invariant of all reachable worlds. *)
From PFA.Store Require Export Calls.

Section theorems.
  Context {T : tuning}.
  Implicit Types (σ : state) (w : world) (c : call) (h : handle).

  Lemma next_access_permitted G w name c : explains G w → calls w !! name = Some c →
    match rest c with
    | Access a _ => @permitted _ (caller_of name c) _ a (G (store_of (array c)))
    | _ => True
    end.
  Proof.
    intros [Hstores _ Hcalls] (m & _ & _ & _ & Hsafe)%Hcalls. destruct (rest c); [done| |done].
    apply Hsafe, keeps_refl, Hstores.
  Qed.

  Lemma writing_is_writer G w name c : explains G w → calls w !! name = Some c →
    is_writing c → writer (G (store_of (array c))) = Some name.
  Proof.
    intros HG Hc%(next_access_permitted G); [|done]. unfold is_writing.
    destruct (rest c); [done|apply Hc|done].
  Qed.

  Theorem one_writer_holds : one_writer.
  Proof.
    intros w name1 name2 c1 c2 (_ & G & HG)%reachable_explained ???.
    intros Hone%(writing_is_writer G w name1) Htwo%(writing_is_writer G w name2); congruence.
  Qed.

  Theorem writes_have_room_holds : writes_have_room.
  Proof.
    intros w name c (_ & G & HG)%reachable_explained Hc.
    apply (next_access_permitted G) in Hc; [|done].
    unfold store_at. destruct (explains_store _ _ HG (store_of (array c))) as [<- _].
    destruct (rest c); [done|apply Hc|done].
  Qed.

  Lemma holds_element σ name v m i : invariant σ → holds σ name v m → element σ v i = m i.
  Proof.
    intros Hinv Hholds. destruct (holds_range _ _ _ _ Hinv Hholds) as [? [? _]].
    destruct Hholds as (_ & <- & _). pose proof (invariant_sound _ Hinv) as Hsound.
    assert (settled σ ≤ top σ ≤ intact σ) by (destruct Hsound; lia).
    enough (∀ n from, v ≤ from → from + n = top σ → untouched (entry_index σ) i v from →
      foldr (λ e later, if decide (entry_index σ e = i) then entry_old σ e else later)
        (values σ i) (seq (S from) n) = meaning σ v i) as Hscan.
    { apply Hscan; [..|intros ?]; lia. }
    induction n as [|n IH]; intros from ?? Hnone; cbn.
    { apply values_right; [done..|]. intros ??. apply Hnone. lia. }
    case_decide; [subst i; apply old_right; [done|lia..|]|apply IH; [lia..|]]; intros e ?.
    - apply Hnone. lia.
    - destruct (decide (e = S from)) as [->|]; [done|apply Hnone; lia].
  Qed.

  Theorem versions_never_change_holds : versions_never_change.
  Proof.
    intros w name h (_ & G & [Hstores Hpool _])%reachable_explained (m & ? & ?)%Hpool i ?.
    unfold store_at. destruct (Hstores (store_of h)) as [<- ?]. erewrite holds_element by done.
    auto.
  Qed.

  Theorem results_are_right_holds : results_are_right.
  Proof.
    intros w name c result (_ & G & [Hstores _ Hcalls])%reachable_explained
      (m & Hm & Hrange & _ & Hpromise)%Hcalls Hrest.
    rewrite Hrest in Hpromise. unfold safe in Hpromise. unfold store_at.
    destruct (Hstores (store_of (array c))) as [<- ?].
    destruct (operation_of c), result; try done; cbn in *; try apply bool_decide_eq_true in Hrange.
    1: by rewrite <-Hm.
    1: intros j ?; rewrite Hpromise by done; apply Hm; lia.
    all: intros j ?; first [erewrite holds_element by done|rewrite Hpromise by done].
    all: first [by apply same_after_put|by apply Hm].
  Qed.

  Theorem calls_are_wait_free_holds : calls_are_wait_free.
  Proof.
    intros w name c (_ & G & [_ _ Hcalls])%reachable_explained (m & _ & _ & ? & Hsafe)%Hcalls.
    split; [|done]. intros Hstuck. by rewrite Hstuck in Hsafe.
  Qed.

  Theorem history_fits_holds : history_fits.
  Proof.
    intros w name h s (_ & G & [Hstores Hpool _])%reachable_explained (m & _ & Hholds)%Hpool.
    unfold s, store_at, in_use. destruct (Hstores (store_of h)) as [<- Hinv].
    destruct (holds_range _ _ _ _ Hinv Hholds). destruct (invariant_sound _ Hinv) as [? _ _ _ _].
    split_and!; [lia..|]. intros u v ???. split.
    - intros ?%(slot_injective (floor (G (store_of h)))); lia.
    - intros ?%(handles_of_injective (floor (G (store_of h)))); lia.
  Qed.

  Definition after_steps p (n : nat) (p' : program outcome) :=
    match n, p with
    | 0, _ => p' = p
    | 1, Access _ k => ∃ x, p' = k x
    | _, _ => True
    end.

  Lemma first_step w name c : reachable w → calls w !! name = Some c →
    after_steps (code_of (operation_of c) (version_of (array c))) (steps c) (rest c).
  Proof.
    intros Hw. revert name c. induction Hw as [|w e w' _ IH Hw']; [done|].
    pattern w'. apply (happen_cases _ _ _ _ Hw'); [done|cbn -[after_steps]..].
    - intros ???????? [[_ <-]|[_ ?]]%lookup_insert_Some; [done|eauto].
    - intros name c B a k Hc%IH Hrest ?? [[_ <-]|[_ ?]]%lookup_insert_Some; [|eauto]. cbn.
      destruct (steps c); [|done]. cbn in Hc. rewrite <-Hc, Hrest. eauto.
    - intros ?? [] _ _ ??; cbn -[after_steps]; intros [_ ?]%lookup_delete_Some; eauto.
  Qed.

  Theorem leaf_gets_take_two_steps_holds : leaf_gets_take_two_steps.
  Proof.
    unfold leaf_gets_take_two_steps, store_at. intros w name c i w' c' Hw Hc Hop Hsteps Htop Hmark.
    pose proof (first_step _ _ _ Hw Hc) as Hfirst. rewrite Hop, Hsteps in Hfirst.
    destruct Hfirst as [x Hrest]. cbn. rewrite Hc. cbn. rewrite Hrest. cbn. intros [= <-]. cbn.
    rewrite lookup_insert, Htop, Hmark, bool_decide_true by done. intros [= <-]. by exists x.
  Qed.
End theorems.

Theorem shipped_bounds_holds : shipped_bounds.
Proof.
  intros length ????? T. pose proof (trail_slots_bounds false length) as Hslots.
  change (trail_slots false length) with slots in Hslots.
  unfold step_bound, max_rank. change TAIL with 32. change array_length with length.
  change patience with (capacity_for length `div` 64). split.
  - enough (Nat.log2 slots ≤ 4 + Nat.log2 length) by lia. destruct (decide (length = 0)).
    { transitivity (Nat.log2 16); [apply Nat.log2_le_mono; lia|apply Nat.le_add_r]. }
    rewrite <-Nat.log2_mul_pow2 by lia. apply Nat.log2_le_mono.
    change (2 ^ 4) with 16. lia.
  - pose proof (capacity_bounds length). pose proof (Nat.mul_div_le (capacity_for length) 64). lia.
Qed.
