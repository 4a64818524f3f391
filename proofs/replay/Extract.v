(* The store's model as OCaml, for compare.ml. *)
From Coq Require Import Extraction ExtrOcamlBasic.
From PFA.Store Require Import Shipped World.

Definition call_named (w : world) (name : nat) := calls w !! name.

Extraction "model.ml" shipped empty_world happen call_named.
