(* Any number of stores, handles and calls under way, stepping in any order.

   A thread is a sequence of calls that do not overlap, so this allows whatever any number of
   threads can do. The only rules are those of the interface: an index is in range, a handle is not
   used once it has been consumed, and it is not consumed while a call has borrowed it. *)
From stdpp Require Export gmap.
From PFA.Store Require Export Code.

Inductive operation :=
  | Get (index : nat)
  | Read (first count : nat)
  | Set_ (index value : nat)
  | Update (index value : nat)
  | Retain
  | Release.

(* `contents` is what a plain array, copied at each write, would hold. No code looks at it. *)
Record handle := { store_of : nat; version_of : nat; contents : nat → nat }.

Record call := {
  operation_of : operation;
  argument : nat;            (* the name of the handle that it was given *)
  array : handle;
  rest : program outcome;
  steps : nat;               (* how many it has taken *)
}.

(* A handle has the name of the call that returned it. *)
Record world := {
  stores : nat → store;
  store_count : nat;
  pool : gmap nat handle;
  calls : gmap nat call;
  next_name : nat;
}.

Inductive event :=
  | New (elements : nat → nat)
  | Begin (op : operation) (argument : nat)
  | Step (name : nat)
  | End (name : nat).

Definition consumes op := match op with Update _ _ | Release => true | _ => false end.

Definition contents_after op (before : nat → nat) :=
  match op with Set_ i x | Update i x => put before i x | _ => before end.

Section world.
  Context {T : tuning}.

  Definition code_of op version : program outcome :=
    match op with
    | Get i => pfa_get version i
    | Read first count => out <- pfa_store_read version first count;; Return (Elements out)
    | Set_ i x => pfa_set version i x
    | Update i x => pfa_miss_update version i x
    | Retain => pfa_handle_retain version;;; Return (Version version)
    | Release => pfa_handle_release version;;; Return Nothing
    end.

  Definition in_range op : bool :=
    match op with
    | Get i | Set_ i _ | Update i _ => bool_decide (i < array_length)
    | Read first count => bool_decide (first + count ≤ array_length)
    | _ => true
    end.

  Definition unborrowed (w : world) name := map_Forall (λ _ c, argument c ≠ name) (calls w).

  Definition with_calls w cs := Build_world (stores w) (store_count w) (pool w) cs (next_name w).

  Definition add_handle w name h :=
    Build_world (stores w) (store_count w) (<[name := h]> (pool w)) (calls w) (next_name w).

  Definition add_store w name elements contents :=
    Build_world (put (stores w) (store_count w) (pfa_store_create elements)) (S (store_count w))
      (<[name := Build_handle (store_count w) 0 contents]> (pool w)) (calls w) (next_name w).

  Definition use_name w :=
    Build_world (stores w) (store_count w) (pool w) (calls w) (S (next_name w)).

  Definition begin_call w op name h :=
    Build_world (stores w) (store_count w) (if consumes op then delete name (pool w) else pool w)
      (<[next_name w := Build_call op name h (code_of op (version_of h)) 0]> (calls w))
      (S (next_name w)).

  Definition step_call w name c {B} (a : access B) (k : B → program outcome) :=
    let s := stores w (store_of (array c)) in
    let c' := Build_call (operation_of c) (argument c) (array c) (k (reply a s)) (S (steps c)) in
    Build_world (put (stores w) (store_of (array c)) (effect a s)) (store_count w) (pool w)
      (<[name := c']> (calls w)) (next_name w).

  Definition end_call w name c result :=
    let w := with_calls w (delete name (calls w)) in
    let after := contents_after (operation_of c) (contents (array c)) in
    match result with
    | Version v => add_handle w name (Build_handle (store_of (array c)) v after)
    | Copy elements => add_store w name elements after
    | _ => w
    end.

  (* None if the event cannot happen. *)
  Definition happen (w : world) (e : event) : option world :=
    match e with
    | New elements => Some (add_store (use_name w) (next_name w) elements elements)
    | Begin op name =>
        h ← pool w !! name;
        if decide (in_range op = true ∧ (consumes op = true → unborrowed w name))
        then Some (begin_call w op name h) else None
    | Step name =>
        c ← calls w !! name;
        match rest c with Access a k => Some (step_call w name c a k) | _ => None end
    | End name =>
        c ← calls w !! name;
        match rest c with Return result => Some (end_call w name c result) | _ => None end
    end.

  Definition empty_world := Build_world (λ _, pfa_store_create junk) 0 ∅ ∅ 0.

  Inductive reachable : world → Prop :=
    | reachable_empty : reachable empty_world
    | reachable_next w e w' : reachable w → happen w e = Some w' → reachable w'.
End world.
