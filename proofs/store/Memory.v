(* The model's memory: one store, and the accesses that a thread can make to it.

   Each access touches one word, and is one step. Elements are single words, and the array's length
   is fixed. The names are those of src/store/store.h and src/store/history.h. *)
From stdpp Require Export prelude.

(* Every theorem holds for every tuning. Shipped.v has the library's. *)
Class tuning := {
  array_length : nat;
  slots : nat;           (* of the trail: mask + 1 *)
  rebase_debt : nat;     (* in debt_incur *)
  patience : nat;        (* in readers_allow_rewind *)
  could_fit_trail : bool;
  hooked : bool;
  four_bytes : bool;     (* whether pfa_store_get tries its short path *)
  TAIL : nat;
  LAST_VERSION : nat;
  LONG_READ : nat;
  junk : nat → nat;      (* what fresh memory holds *)
  tail_is_plural : 2 ≤ TAIL;
  slots_positive : 0 < slots;
  slots_linear : slots ≤ 8 * array_length + 8;
}.

Definition put {A} (f : nat → A) (at_ : nat) (x : A) : nat → A :=
  λ i, if decide (i = at_) then x else f i.

(* The head is a top, with no bit, HEAD_BUSY or HEAD_IDLE. *)
Inductive head_mark := Leaf | Busy | Idle.
Global Instance head_mark_eq_dec : EqDecision head_mark.
Proof. solve_decision. Defined.

(* The fields that only the writer may change. *)
Record fields := {
  values : nat → nat;
  top : nat;
  mark : head_mark;
  indices : nat → nat;
  olds : nat → nat;
  links : nat → nat * nat;   (* link_previous and link_skip *)
  ranks : nat → nat;
  logs : nat → nat;
  floor : nat;
  limit : nat;
  filed : nat;
  quick_limit : nat;
  epoch : nat;
  reserve_shift : nat;
  debt : Z;
}.

Record store := {
  fields_of :> fields;
  handles : nat → nat;       (* the ring of counts, and then first_handles *)
  pins : nat;
  has_history : bool;
}.

Notation HANDLE := 2 (only parsing).
Notation ONE_HANDLE := 3 (only parsing).
Notation FIRST_RESERVE_SHIFT := 4 (only parsing).

Inductive write :=
  | StoreValue (index x : nat)
  | StoreHead (top : nat) (mark : head_mark)
  | StoreIndex (entry index : nat)
  | StoreOld (entry x : nat)
  | StoreLink (entry previous skip : nat)
  | StoreRank (entry rank : nat)
  | StoreLog (index entry : nat)
  | StoreFloor (version : nat)
  | StoreLimit (version : nat)
  | StoreFiled (version : nat)
  | StoreQuickLimit (version : nat)
  | StoreEpoch (epoch : nat)
  | StoreReserveShift (shift : nat)
  | StoreDebt (debt : Z).

(* The type is that of the reply. *)
Inductive access : Set → Type :=
  | LoadValue (index : nat) : access nat
  | LoadHead : access (nat * head_mark)
  | LoadIndex (entry : nat) : access nat
  | LoadOld (entry : nat) : access nat
  | LoadLink (entry : nat) : access (nat * nat)
  | LoadRank (entry : nat) : access nat
  | LoadLog (index : nat) : access nat
  | LoadFloor : access nat
  | LoadLimit : access nat
  | LoadFiled : access nat
  | LoadQuickLimit : access nat
  | LoadEpoch : access nat
  | LoadReserveShift : access nat
  | LoadDebt : access Z
  | LoadHandles (version : nat) : access nat
  | LoadRingHandles (version : nat) : access nat             (* in the ring, even for version 0 *)
  | LoadPins : access nat
  | LoadHistory : access bool
  | Write (w : write) : access unit
  | ClaimHead (top : nat) (mark : head_mark) : access bool   (* a CAS from that to top | BUSY *)
  | StoreHandles (version count : nat) : access unit
  | AddHandle (version : nat) : access unit
  | SubHandle (version : nat) : access nat                   (* replies with the count before *)
  | Pin : access unit
  | Unpin : access unit
  | InstallHistory : access unit
  | MakeHandle : access unit.   (* touches nothing: the writer's turn ends with a new leaf *)

Section memory.
  Context {T : tuning}.

  Definition slot (version : nat) := version `mod` slots.
  Definition handles_of (version : nat) := if decide (version = 0) then slots else slot version.
  Definition version_limit (floor shift : nat) :=
    (floor + (slots - 1)) `min` LAST_VERSION - Nat.shiftr slots shift.

  Definition entry_index (f : fields) (entry : nat) := indices f (slot entry).
  Definition entry_old (f : fields) (entry : nat) := olds f (slot entry).
  Definition link_of (f : fields) (entry : nat) := links f (slot entry).
  Definition rank_of (f : fields) (entry : nat) := ranks f (slot entry).
  Definition count_of (s : store) (version : nat) := handles s (handles_of version).

  Definition written (w : write) (f : fields) : fields := {|
    values := match w with StoreValue i x => put (values f) i x | _ => values f end;
    top := match w with StoreHead t _ => t | _ => top f end;
    mark := match w with StoreHead _ m => m | _ => mark f end;
    indices := match w with StoreIndex e i => put (indices f) (slot e) i | _ => indices f end;
    olds := match w with StoreOld e x => put (olds f) (slot e) x | _ => olds f end;
    links := match w with StoreLink e p s => put (links f) (slot e) (p, s) | _ => links f end;
    ranks := match w with StoreRank e r => put (ranks f) (slot e) r | _ => ranks f end;
    logs := match w with StoreLog i e => put (logs f) i e | _ => logs f end;
    floor := match w with StoreFloor v => v | _ => floor f end;
    limit := match w with StoreLimit v => v | _ => limit f end;
    filed := match w with StoreFiled v => v | _ => filed f end;
    quick_limit := match w with StoreQuickLimit v => v | _ => quick_limit f end;
    epoch := match w with StoreEpoch e => e | _ => epoch f end;
    reserve_shift := match w with StoreReserveShift n => n | _ => reserve_shift f end;
    debt := match w with StoreDebt d => d | _ => debt f end;
  |}.

  Definition with_fields (s : store) f := Build_store f (handles s) (pins s) (has_history s).
  Definition with_pins (s : store) n := Build_store s (handles s) n (has_history s).
  Definition with_count (s : store) version n :=
    Build_store s (put (handles s) (handles_of version) n) (pins s) (has_history s).

  Definition effect {B} (a : access B) (s : store) : store :=
    match a with
    | Write w => with_fields s (written w s)
    | ClaimHead t m =>
        if decide ((top s, mark s) = (t, m))
        then with_fields s (written (StoreHead t Busy) s) else s
    | StoreHandles v n => with_count s v n
    | AddHandle v => with_count s v (count_of s v + HANDLE)
    | SubHandle v => with_count s v (count_of s v - HANDLE)
    | Pin => with_pins s (S (pins s))
    | Unpin => with_pins s (pins s - 1)
    | InstallHistory => Build_store s (handles s) (pins s) true
    | _ => s
    end.

  Definition reply {B} (a : access B) (s : store) : B :=
    match a with
    | LoadValue i => values s i
    | LoadHead => (top s, mark s)
    | LoadIndex e => entry_index s e
    | LoadOld e => entry_old s e
    | LoadLink e => link_of s e
    | LoadRank e => rank_of s e
    | LoadLog i => logs s i
    | LoadFloor => floor s
    | LoadLimit => limit s
    | LoadFiled => filed s
    | LoadQuickLimit => quick_limit s
    | LoadEpoch => epoch s
    | LoadReserveShift => reserve_shift s
    | LoadDebt => debt s
    | LoadHandles v | SubHandle v => count_of s v
    | LoadRingHandles v => handles s (slot v)
    | LoadPins => pins s
    | LoadHistory => has_history s
    | ClaimHead t m => bool_decide ((top s, mark s) = (t, m))
    | _ => tt
    end.

  (* The history's fields start as pfa_history_install will publish them. *)
  Definition pfa_store_create (elements : nat → nat) : store := {|
    fields_of := {|
      values := elements; top := 0; mark := Leaf;
      indices := junk; olds := junk; links := λ i, (junk i, junk (S i)); ranks := junk;
      logs := λ _, 0; floor := 0; limit := version_limit 0 FIRST_RESERVE_SHIFT; filed := 0;
      quick_limit := 0; epoch := 0; reserve_shift := FIRST_RESERVE_SHIFT; debt := 0 |};
    handles := put (put junk 0 0) (handles_of 0) ONE_HANDLE; pins := 0; has_history := false;
  |}.
End memory.

(* What is left of a call. A loop that C leaves unbounded has fuel here, and is Stuck without it. *)
Inductive program (A : Type) : Type :=
  | Return (result : A)
  | Access {B : Set} (a : access B) (rest : B → program A)
  | Stuck.
Arguments Return {A}. Arguments Access {A B}. Arguments Stuck {A}.

Fixpoint bind {A B} (p : program A) (rest : A → program B) : program B :=
  match p with
  | Return x => rest x
  | Access a k => Access a (λ x, bind (k x) rest)
  | Stuck => Stuck
  end.

Definition once {B} (a : access B) : program B := Access a Return.

Notation "! a" := (once a) (at level 15, a at level 10).
Notation "x <- p ;; rest" := (bind p (λ x, rest))
  (at level 100, p at next level, rest at level 200, right associativity).
Notation "p ;;; rest" :=
  (bind p (λ _, rest)) (at level 100, rest at level 200, right associativity).
