(* The structural dynamics: Figure 4, which gives work, and Figure 3, which gives span. *)
From PFA.Cost Require Export Program.

(* [next p o p']: some thread of p can do o now, which leaves p'. *)
Inductive next : program -> op -> program -> Prop :=
| next_do o rest : next (Do o rest) o (rest (result o))
| next_left l l' r rest o : next l o l' -> next (Fork l r rest) o (Fork l' r rest)
| next_right l r r' rest o : next r o r' -> next (Fork l r rest) o (Fork l r' rest)
| next_join u v rest : next (Fork (Return u) (Return v) rest) OpTick (rest (Pair u v)).

(* Whether each array is a leaf. *)
Notation signs := (gmap array bool).

(* Whether the operation found a leaf, and the signs after it. *)
Definition perform (σ : signs) (o : op) : option (bool * signs) :=
  match o with
  | OpNew made =>
      match σ !! made with None => Some (true, <[made := true]> σ) | _ => None end
  | OpGet a _ =>
      match σ !! a with Some leaf => Some (leaf, σ) | _ => None end
  | OpSet a made =>
      match σ !! a, σ !! made with
      | Some leaf, None => Some (leaf, <[made := true]> (<[a := false]> σ))
      | _, _ => None
      end
  | OpTick => Some (true, σ)
  end.

(* A transition sequence: each operation, and whether it found a leaf. *)
Notation trace := (list (op * bool)).

Inductive run : signs -> program -> trace -> signs -> program -> Prop :=
| run_stop σ p : run σ p [] σ p
| run_step σ p o leaf σ1 p1 T σ2 p2 :
    next p o p1 -> perform σ o = Some (leaf, σ1) -> run σ1 p1 T σ2 p2 ->
    run σ p ((o, leaf) :: T) σ2 p2.

Definition halted (σ : signs) (p : program) : Prop :=
  forall o p', next p o p' -> perform σ o = None.

(* No interleaving comes to an operation that the rules refuse. *)
Definition safe (σ : signs) (p : program) : Prop :=
  forall T σ1 p1 o p2, run σ p T σ1 p1 -> next p1 o p2 -> is_Some (perform σ1 o).

(* The paper's W(T) and SC_l(T). *)
Definition trace_work (c : costs) (T : trace) : nat := Σ step in T, price c step.1 step.2.

Definition cheap_gets (a : array) (T : trace) : nat :=
  Σ step in T, match step with (OpGet b _, true) => if decide (a = b) then 1 else 0 | _ => 0 end.

(* Figure 3: every thread takes a step at once. A finished program stays as it is. *)
Fixpoint parallel_step (p : program) : program :=
  match p with
  | Return v => Return v
  | Do o rest => rest (result o)
  | Fork (Return u) (Return v) rest => rest (Pair u v)
  | Fork l r rest => Fork (parallel_step l) (parallel_step r) rest
  end.
