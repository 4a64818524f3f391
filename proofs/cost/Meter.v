(* What pfa_cost_measure should report, worked out by the evaluator alone. *)
From PFA.Cost Require Export Evaluator.

Definition library_costs : costs := {|
  new_work V := max 1 (length V);
  leaf_get _ := 1;
  interior_get V := max 1 (Nat.log2_up (length V));
  leaf_set _ := 1;
  interior_set V := max 1 (length V);
|}.

Definition flat_costs (gl gi sl si : nat) : costs := {|
  new_work _ := 0;
  leaf_get _ := gl; interior_get _ := gi;
  leaf_set _ := sl; interior_set _ := si;
|}.

(* pfa_cost's work, span, leaf_gets, interior_gets, leaf_sets and interior_sets.
   A counter is how much the work rises when one more kind of call costs 1 instead of 0. *)
Definition measure (c : costs) (δ : ledger) (p : program) : option (list nat) :=
  E ← evaluate c δ p;
  w0 ← work <$> evaluate (flat_costs 0 0 0 0) δ p;
  w1 ← work <$> evaluate (flat_costs 0 1 0 0) δ p;
  w2 ← work <$> evaluate (flat_costs 1 1 0 0) δ p;
  w3 ← work <$> evaluate (flat_costs 1 1 0 1) δ p;
  w4 ← work <$> evaluate (flat_costs 1 1 1 1) δ p;
  Some [work E; span E; w2 - w1; w1 - w0; w4 - w3; w3 - w2].

(* The ledger that a program leaves, for a measurement that starts after it. *)
Definition ledger_after (p : program) : option ledger := final <$> evaluate library_costs ∅ p.
