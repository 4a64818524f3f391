(* Fork-join programs of new, get and set, and what their operations cost. *)
From stdpp Require Export gmap.

(* A label and the elements: the paper's (l, V). The paper picks fresh labels as it goes, and
   states its theorems up to renaming. Here a program names each array that it makes, and both
   dynamics refuse one that exists already. *)
Definition array : Set := nat * list nat.

Inductive value := Unit | Number (n : nat) | Array (a : array) | Pair (first second : value).

Inductive op :=
| OpNew (made : array)
| OpGet (a : array) (index : nat)
| OpSet (a made : array) (* any successor, so that this is push and pop too *)
| OpTick. (* any other unit of work: an application, a conditional, a join *)

(* What follows a step is any Coq function of its result, so a program may branch and recur on
   what it reads. *)
Inductive program :=
| Return (v : value)
| Do (o : op) (rest : value -> program)
| Fork (left right : program) (rest : value -> program).

Definition new label length fill := OpNew (label, replicate length fill).
Definition get := OpGet.
Definition set label (a : array) index element := OpSet a (label, <[index := element]> a.2).

Definition result (o : op) : value :=
  match o with
  | OpNew made | OpSet _ made => Array made
  | OpGet a index => from_option Number Unit (a.2 !! index)
  | OpTick => Unit
  end.

(* The paper's n, gl, gi, sl and si. *)
Record costs := {
  new_work : list nat -> nat;
  leaf_get : list nat -> nat;
  interior_get : list nat -> nat;
  leaf_set : list nat -> nat;
  interior_set : list nat -> nat;
}.

Definition leaf_no_dearer (c : costs) : Prop :=
  forall V, leaf_get c V <= interior_get c V /\ leaf_set c V <= interior_set c V.

Definition price (c : costs) (o : op) (leaf : bool) : nat :=
  match o with
  | OpNew made => new_work c made.2
  | OpGet a _ => if leaf then leaf_get c a.2 else interior_get c a.2
  | OpSet a _ => if leaf then leaf_set c a.2 else interior_set c a.2
  | OpTick => 1
  end.

(* What a get or a set saves by finding a leaf. *)
Definition get_gap (c : costs) (a : array) := interior_get c a.2 - leaf_get c a.2.
Definition set_gap (c : costs) (a : array) := interior_set c a.2 - leaf_set c a.2.

Notation "'Σ' x 'in' l , e" := (sum_list_with (fun x => e) l) (at level 45, x name, e at level 44).
