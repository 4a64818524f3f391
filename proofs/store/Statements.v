(* What is proved about the store. Theorems.v proves each claim, and Examples.v meets its premises.

   Every claim is about every reachable world, so about any number of threads and stores, any
   length, and any order of steps. *)
From PFA.Store Require Export Shipped World.

Section claims.
  Context {T : tuning}.

  Definition store_at (w : world) (h : handle) : store := stores w (store_of h).
  Definition same_elements (a b : nat → nat) := ∀ i, i < array_length → a i = b i.

  (* ---- One writer ---- *)

  (* Every store to the writer's fields, the loads that C makes with no atomic, and a turn's end. *)
  Definition writers_only {B} (a : access B) : bool :=
    match a with Write _ | LoadFloor | LoadRank _ | LoadDebt | MakeHandle => true | _ => false end.

  Definition is_writing (c : call) :=
    match rest c with Access a _ => writers_only a = true | _ => False end.

  Definition one_writer := ∀ w name1 name2 c1 c2,
    reachable w → calls w !! name1 = Some c1 → calls w !! name2 = Some c2 →
    store_of (array c1) = store_of (array c2) → is_writing c1 → is_writing c2 → name1 = name2.

  (* ---- Right answers ---- *)

  (* A version's element as history.h defines it: the old element of the first entry after the
     version that names the index, or else the value in the store. *)
  Definition element (s : store) (version index : nat) :=
    foldr (λ e later, if decide (entry_index s e = index) then entry_old s e else later)
      (values s index) (seq (S version) (top s - version)).

  Definition right_result (s : store) op (before : nat → nat) result :=
    match op, result with
    | Get i, Element x => x = before i
    | Read first count, Elements out => ∀ i, first ≤ i < first + count → out i = before i
    | (Set_ i x | Update i x), Version v => same_elements (element s v) (put before i x)
    | (Set_ i x | Update i x), Copy elements => same_elements elements (put before i x)
    | Retain, Version v => same_elements (element s v) before
    | Release, Nothing => True
    | _, _ => False
    end.

  Definition results_are_right := ∀ w name c result,
    reachable w → calls w !! name = Some c → rest c = Return result →
    right_result (store_at w (array c)) (operation_of c) (contents (array c)) result.

  Definition versions_never_change := ∀ w name h,
    reachable w → pool w !! name = Some h →
    same_elements (element (store_at w h) (version_of h)) (contents h).

  (* ---- Bounds on a call's own steps ---- *)

  (* `slots` is at most 8 * array_length + 8, and max_rank is log2 slots + 1. *)
  Definition search_steps := 6 * max_rank + 1.

  Definition attempt_steps count :=
    17 * count + 2 * TAIL + 18 +
    if decide (slots ≤ 8 * count + 8) then 0 else count * (search_steps + 1).

  Definition read_steps count := 5 * attempt_steps count + count + 6.

  Definition step_bound op :=
    match op with
    | Get _ => 42 * max_rank + 14 * TAIL + 210
    | Read _ count => read_steps count
    | Set_ _ _ | Update _ _ => 86 * array_length + 22 * slots + 3 * patience + 10 * TAIL + 200
    | Retain => 1
    | Release => 5
    end.

  (* A call that is not Stuck has returned or can step, whatever the others are doing. *)
  Definition calls_are_wait_free := ∀ w name c,
    reachable w → calls w !! name = Some c →
    rest c ≠ Stuck ∧ steps c ≤ step_bound (operation_of c).

  Definition leaf_gets_take_two_steps := ∀ w name c i w' c',
    reachable w → calls w !! name = Some c → operation_of c = Get i → steps c = 1 →
    top (store_at w (array c)) = version_of (array c) → mark (store_at w (array c)) = Leaf →
    happen w (Step name) = Some w' → calls w' !! name = Some c' → ∃ x, rest c' = Return (Element x).

  (* ---- Space ---- *)

  Definition in_use (s : store) version := floor s ≤ version ≤ top s.

  Definition history_fits := ∀ w name h, let s := store_at w h in
    reachable w → pool w !! name = Some h →
    in_use s (version_of h) ∧ top s - filed s ≤ TAIL ∧
    ∀ u v, in_use s u → in_use s v → u ≠ v → slot u ≠ slot v ∧ handles_of u ≠ handles_of v.

  (* A store to a ring is for a version less than a lap above the floor, so it takes no slot from
     another version in use. A new entry is above the top, and a new link above `filed`. *)
  Definition has_room {B} (a : access B) (s : store) :=
    match a with
    | Write (StoreIndex e _ | StoreOld e _) => floor s ≤ top s < e ∧ e < floor s + slots
    | Write (StoreLink e _ _ | StoreRank e _) => filed s < e ∧ floor s < e < floor s + slots
    | StoreHandles v _ => floor s ≤ v < floor s + slots
    | _ => True
    end.

  Definition writes_have_room := ∀ w name c,
    reachable w → calls w !! name = Some c →
    match rest c with Access a _ => has_room a (store_at w (array c)) | _ => True end.
End claims.

(* What step_bound comes to with the library's own thresholds. *)
Definition shipped_bounds := ∀ length hooked four_bytes junk i x,
  let T := shipped false length hooked four_bytes junk in
  step_bound (T := T) (Get i) ≤ 42 * Nat.log2 length + 868 ∧
  step_bound (T := T) (Set_ i x) ≤ 131 * length + 3336.
