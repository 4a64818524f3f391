(* What is proved about the cost dynamics. Theorems.v has the proofs, and Examples.v has runs that
   meet the premises. The numbers are those of the paper. *)
From PFA.Cost Require Export Interleaved Evaluator.

(* The theorems below are about the programs that the evaluator accepts. Those are all the programs
   that cannot go wrong. *)
Definition completeness : Prop :=
  forall c δ p, is_Some (evaluate c δ p) <-> safe (signs_of δ) p.

(* Theorem 5.3. Every interleaving that cannot go on has finished, with the evaluator's answer and
   signs. It has at least the cheap gets that the evaluator counted, and those that it has over
   account exactly for the difference in work. *)
Definition agreement : Prop :=
  forall c δ p E T σ p',
    leaf_no_dearer c -> evaluate c δ p = Some E -> run (signs_of δ) p T σ p' -> halted σ p' ->
    p' = Return (answer E) /\ σ = signs_of (final E) /\
    (forall a, counted_gets a δ (final E) <= cheap_gets a T) /\
    work E + Σ a in labels (final E), counted_gets a δ (final E) * get_gap c a =
    trace_work c T + Σ a in labels (final E), cheap_gets a T * get_gap c a.

(* Theorem 5.4. No interleaving, finished or not, does more work than the evaluator says. *)
Definition work_bound : Prop :=
  forall c δ p E T σ p',
    leaf_no_dearer c -> evaluate c δ p = Some E -> run (signs_of δ) p T σ p' ->
    trace_work c T <= work E.

(* Theorem 5.5. Some finished interleaving does at least half of that work. *)
Definition tightness : Prop :=
  forall c δ p E,
    leaf_no_dearer c -> evaluate c δ p = Some E ->
    exists T, run (signs_of δ) p T (signs_of (final E)) (Return (answer E)) /\
              work E <= 2 * trace_work c T.

(* Theorem 5.6. No interleaving goes on for ever. *)
Definition termination : Prop :=
  forall p, exists bound, forall σ T σ' p', run σ p T σ' p' -> length T <= bound.

(* The span is the number of steps that Figure 3 takes to finish. *)
Definition exact_span : Prop :=
  forall c δ p E steps,
    evaluate c δ p = Some E ->
    Nat.iter steps parallel_step p = Return (answer E) <-> span E <= steps.
