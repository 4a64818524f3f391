(* The evaluator as OCaml, for compare.ml. Numbers stay as Coq has them, so nothing is trusted but
   the extraction itself. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From PFA.Cost Require Import Meter.

Extraction "evaluator.ml" measure ledger_after library_costs new get set.
