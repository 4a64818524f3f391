(* The build fails unless Coq finds that each of these rests on no assumption. *)
From PFA.Cost Require Import Theorems Examples.

Print Assumptions completeness_holds.
Print Assumptions agreement_holds.
Print Assumptions work_bound_holds.
Print Assumptions tightness_holds.
Print Assumptions termination_holds.
Print Assumptions exact_span_holds.

Print Assumptions library_leaf_no_dearer.
Print Assumptions race_is_evaluated.
Print Assumptions race_may_cost_all.
Print Assumptions race_may_cost_less.
