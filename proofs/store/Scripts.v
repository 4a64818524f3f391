(* A way to name a schedule, so that Coq can work a run out. *)
From PFA.Store Require Export Statements.

Inductive command :=
  | Do (e : event)
  | Until (name : nat) (stop : call → bool)   (* steps that call alone *)
  | Call (op : operation) (argument : nat).   (* a whole call, with no other step between *)

Definition returned (c : call) := match rest c with Return _ => true | _ => false end.

Definition about_to (test : ∀ B, access B → bool) (c : call) :=
  match rest c with Access a _ => test _ a | _ => false end.

Section scripts.
  Context {T : tuning}.

  Fixpoint step_until (fuel name : nat) (stop : call → bool) (w : world) : option world :=
    match fuel with 0 => None | S fuel =>
      c ← calls w !! name;
      if stop c then Some w else happen w (Step name) ≫= step_until fuel name stop
    end.

  Definition obey (w : world) (order : command) : option world :=
    match order with
    | Do e => happen w e
    | Until name stop => step_until 1000 name stop w
    | Call op argument =>
        begun ← happen w (Begin op argument);
        done ← step_until 1000 (next_name w) returned begun;
        happen done (End (next_name w))
    end.

  Fixpoint play (script : list command) (w : world) : option world :=
    match script with [] => Some w | order :: script => obey w order ≫= play script end.

  Lemma step_until_reachable fuel name stop w w' :
    step_until fuel name stop w = Some w' → reachable w → reachable w'.
  Proof.
    revert w. induction fuel as [|fuel IH]; [done|]. intros w (c & _ & Hw')%bind_Some ?.
    destruct (stop c); [congruence|]. apply bind_Some in Hw' as (? & ? & ?).
    eauto using reachable_next.
  Qed.

  Lemma obey_reachable order w w' : obey w order = Some w' → reachable w → reachable w'.
  Proof.
    destruct order; unfold obey; [eauto using reachable_next|apply step_until_reachable|].
    intros (? & ? & (? & ? & ?)%bind_Some)%bind_Some.
    eauto using reachable_next, step_until_reachable.
  Qed.

  Definition sometimes (P : world → Prop) := ∃ w, reachable w ∧ P w.

  Lemma by_script script P : from_option P False (play script empty_world) → sometimes P.
  Proof.
    generalize reachable_empty. generalize empty_world.
    induction script as [|order script IH]; intros w ?; [by exists w|]. cbn [play].
    destruct (obey w order) eqn:?; [|done]. by eapply IH, obey_reachable.
  Qed.
End scripts.
