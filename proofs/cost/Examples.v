(* Concrete programs and runs, so that no theorem holds for want of a case. *)
From PFA.Cost Require Import Meter Schedules Statements.

Lemma library_leaf_no_dearer : leaf_no_dearer library_costs.
Proof. intros V. split; apply Nat.le_max_l. Qed.

Definition finish (o : op) : program := Do o Return.

(* Makes 16 sevens. One side reads an element and sets the next to one more; the other only sets. *)
Definition a : array := (0, replicate 16 7).
Definition race : program :=
  Do (new 0 16 7) (fun _ =>
  Fork (Do (get a 3) (fun v =>
        match v with Number n => finish (set 1 a 4 (S n)) | _ => Return v end))
       (finish (set 2 a 0 9))
       Return).

(* 16 to make, 1 to join, 4 for the get, and 1 and 16 for the sets. *)
Example race_is_evaluated :
  (fun E => (work E, span E)) <$> evaluate library_costs ∅ race = Some (38, 4).
Proof. by vm_compute. Qed.

(* The trace of a schedule, so that Coq can work a run out. *)
Fixpoint replay (σ : signs) (os : list op) : option trace :=
  match os with
  | [] => Some []
  | o :: os => '(leaf, σ1) ← perform σ o; cons (o, leaf) <$> replay σ1 os
  end.

Definition may_cost (p : program) (σ : signs) (w : nat) : Prop :=
  exists T σ' p', run σ p T σ' p' /\ halted σ' p' /\ trace_work library_costs T = w.

Lemma serial_may_cost side p σ w :
  trace_work library_costs <$> replay σ (serial side p) = Some w -> may_cost p σ w.
Proof.
  intros (T & HT & ->)%fmap_Some.
  enough (exists σ', run σ p T σ' (Return (value_of p))) as [σ' ?].
  { eexists T, σ', _. split_and!; [done|inversion 1|done]. }
  revert σ T HT. induction (serial_schedule side p) as [|? o ???? _ IH]; intros σ T HT.
  - injection HT as <-. eauto using run.
  - apply bind_Some in HT as ([leaf σ1] & ? & (T1 & [? ?]%IH & ->)%fmap_Some). eauto using run.
Qed.

(* Runs that meet the premises of [agreement] and [work_bound]. The bound is met exactly if the
   right side goes first, and not if the left does. *)
Example race_may_cost_all : may_cost race (signs_of ∅) 38.
Proof. apply (serial_may_cost false). by vm_compute. Qed.

Example race_may_cost_less : may_cost race (signs_of ∅) 35.
Proof. apply (serial_may_cost true). by vm_compute. Qed.

Example race_is_measured : measure library_costs ∅ race = Some [38; 4; 0; 1; 1; 1].
Proof. by vm_compute. Qed.

(* A side cannot use what its sibling makes, and the two cannot make the same array. *)
Example sibling_is_unknown :
  evaluate library_costs ∅ (Fork (finish (OpNew a)) (finish (get a 0)) Return) = None.
Proof. by vm_compute. Qed.

Example labels_are_fresh :
  evaluate library_costs ∅ (Fork (finish (OpNew a)) (finish (OpNew a)) Return) = None.
Proof. by vm_compute. Qed.
