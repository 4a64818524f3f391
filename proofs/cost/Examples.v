(* Concrete programs and runs, so that no theorem holds for want of a case. *)
From PFA.Cost Require Import Meter Theorems.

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
  exists E, evaluate library_costs ∅ race = Some E /\ work E = 38 /\ span E = 4.
Proof. eexists. split; [vm_compute; reflexivity|done]. Qed.

Ltac step rule := eapply run_step; [by repeat (rule || constructor)|vm_compute; reflexivity|simpl].

(* With the premises of [agreement] and [work_bound], the bound may be met exactly... *)
Example race_may_cost_all :
  exists T σ p, run (signs_of ∅) race T σ p /\ halted σ p /\ trace_work library_costs T = 38.
Proof.
  eexists _, _, (Return _). split_and!.
  - step fail. step ltac:(apply next_right). do 3 step fail. apply run_stop.
  - inversion 1.
  - done.
Qed.

(* ...or not, if the get comes first. *)
Example race_may_cost_less :
  exists T σ p, run (signs_of ∅) race T σ p /\ halted σ p /\ trace_work library_costs T = 35.
Proof.
  eexists _, _, (Return _). split_and!.
  - do 5 step fail. apply run_stop.
  - inversion 1.
  - done.
Qed.

Example race_is_measured : snd <$> measure ∅ race = Some [38; 4; 0; 1; 1; 1].
Proof. by vm_compute. Qed.

(* A side cannot use what its sibling makes, and the two cannot make the same array. *)
Example sibling_is_unknown :
  evaluate library_costs ∅ (Fork (finish (OpNew a)) (finish (get a 0)) Return) = None.
Proof. by vm_compute. Qed.

Example labels_are_fresh :
  evaluate library_costs ∅ (Fork (finish (OpNew a)) (finish (OpNew a)) Return) = None.
Proof. by vm_compute. Qed.
