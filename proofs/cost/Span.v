(* The evaluator's span, and the steps of Figure 3, are both the depth of the program. *)
From PFA.Cost Require Export Ledgers.

Fixpoint depth (p : program) : nat :=
  match p with
  | Return _ => 0
  | Do o rest => 1 + depth (rest (result o))
  | Fork l r rest => 1 + max (depth l) (depth r) + depth (joined l r rest)
  end.

Lemma evaluate_span c p : forall δ E, evaluate c δ p = Some E -> span E = depth p.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; intros δ E H.
  - by injection H as <-.
  - apply evaluate_do in H as (? & ? & ? & _ & ?%IH & ->). simpl. lia.
  - apply evaluate_fork in H as (? & ? & ? & ?%IHl & ?%IHr & _ & ?%IH & ->). simpl. lia.
Qed.

Lemma parallel_step_depth p :
  value_of (parallel_step p) = value_of p /\ depth (parallel_step p) = depth p - 1.
Proof.
  induction p as [|o rest _|l [Vl Dl] r [Vr Dr] rest _]; [simpl; split; [done|lia]..|].
  assert (Hcases : (exists u v, l = Return u /\ r = Return v) \/
    0 < depth l + depth r /\
    parallel_step (Fork l r rest) = Fork (parallel_step l) (parallel_step r) rest).
  { destruct l, r; [by eauto|right; split; [simpl; lia|done]..]. }
  destruct Hcases as [(u & v & -> & ->)|[? ->]]; simpl; rewrite ?Vl, ?Vr; split; (done || lia).
Qed.

Lemma parallel_steps_finish p steps :
  Nat.iter steps parallel_step p = Return (value_of p) <-> depth p <= steps.
Proof.
  assert (H : value_of (Nat.iter steps parallel_step p) = value_of p /\
              depth (Nat.iter steps parallel_step p) = depth p - steps).
  { induction steps as [|n [? ?]]; simpl; [split; [done|lia]|].
    destruct (parallel_step_depth (Nat.iter n parallel_step p)). split; [congruence|lia]. }
  destruct H as [<- ?], (Nat.iter steps parallel_step p); simpl in *; split; (done || lia).
Qed.
