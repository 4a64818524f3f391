(* Runs that meet the premises of each claim, so that none holds for want of a case. The array is
   0, 1, ..., 15, with the tuning of PFA_TINY: 16 slots and a tail of 4.

   Handles and calls are numbered as they are made, and a call's result takes its number. *)
From PFA.Store Require Import Scripts.

Local Instance small : tuning := shipped true 16 false true (λ _, 99).

Definition in_call w name (P : call → Prop) := from_option P False (calls w !! name).
Definition in_pool w name (P : handle → Prop) := from_option P False (pool w !! name).
Definition gives (c : call) (P : outcome → Prop) :=
  match rest c with Return x => P x | _ => False end.

Definition claim B (a : access B) := match a with ClaimHead _ _ => true | _ => false end.
Definition overwrite B (a : access B) :=
  match a with Write (StoreValue _ _) => true | _ => false end.
Definition append B (a : access B) := match a with Write (StoreOld _ _) => true | _ => false end.
Definition undo B (a : access B) := match a with LoadOld _ => true | _ => false end.
Definition unpin B (a : access B) := match a with Unpin => true | _ => false end.

Local Ltac follow script := apply (by_script script); vm_compute; by repeat split.

Definition start := [Do (New id)].

(* Stores 101, 102, ... at index 3, through the handles first, first + 1, ... *)
Definition updates first count := (λ k, Call (Update 3 (101 + k)) (first + k)) <$> seq 0 count.

(* ---- one_writer ---- *)

(* Two sets both see the leaf. The first wins the CAS, and stops between the head and the value. *)
Definition race := start ++
  [Do (Begin (Set_ 0 70) 0); Do (Begin (Set_ 1 80) 0);
   Until 1 (about_to claim); Until 2 (about_to claim); Until 1 (about_to overwrite)].

Example a_call_writes : sometimes (λ w,
  in_call w 1 is_writing ∧ in_call w 2 (λ c, about_to claim c = true)).
Proof. follow race. Qed.

(* The claim needs its premise that the store is the same. *)
Example two_stores_have_two_writers :
  sometimes (λ w, in_call w 2 is_writing ∧ in_call w 3 is_writing).
Proof.
  follow (start ++ start ++ [Do (Begin (Set_ 0 70) 0); Do (Begin (Set_ 1 80) 1);
                             Until 2 (about_to overwrite); Until 3 (about_to overwrite)]).
Qed.

(* ---- results_are_right, versions_never_change and calls_are_wait_free ---- *)

(* The loser does not wait for the winner, and copies. *)
Example the_loser_copies : sometimes (λ w,
  in_call w 1 is_writing ∧
  in_call w 2 (λ c, gives c (λ x,
    match x with Copy a => a <$> [0; 1; 2] = [0; 80; 2] | _ => False end))).
Proof. follow (race ++ [Until 2 returned]). Qed.

Example the_winner_makes_a_version : sometimes (λ w,
  in_pool w 0 (λ h, element (store_at w h) (version_of h) <$> [0; 1] = [0; 1]) ∧
  in_pool w 1 (λ h, store_of h = 0 ∧ element (store_at w h) (version_of h) <$> [0; 1] = [70; 1])).
Proof. follow (race ++ [Until 1 returned; Do (End 1)]). Qed.

(* Version 0 is held below twelve entries for one index, all filed. Handle 13 is the leaf. *)
Definition long_log := start ++ [Call Retain 0] ++ updates 1 12.

Example a_get_searches_the_log : sometimes (λ w,
  filed (stores w 0) = 12 ∧ in_call w 14 (λ c, steps c = 25 ∧ gives c (λ x, x = Element 3))).
Proof. follow (long_log ++ [Do (Begin (Get 3) 0); Until 14 returned]). Qed.

(* In the middle of a read of it, a set from version 0 rewinds, and writes over the first entry. *)
Definition spoiled := long_log ++
  [Do (Begin (Read 3 1) 0); Until 14 (about_to undo); Call Release 13; Call (Set_ 5 55) 0].

Example a_rewind_makes_a_reader_pin : sometimes (λ w,
  top (stores w 0) = 1 ∧ epoch (stores w 0) = 3 ∧ pins (stores w 0) = 1).
Proof. follow (spoiled ++ [Until 14 (about_to unpin)]). Qed.

Example the_spoiled_read_is_right : sometimes (λ w,
  in_call w 14 (λ c, gives c (λ x, match x with Elements out => out 3 = 3 | _ => False end))).
Proof. follow (spoiled ++ [Until 14 returned]). Qed.

(* ---- leaf_gets_take_two_steps ---- *)

Example a_get_finds_a_leaf : sometimes (λ w, in_call w 14 (λ c,
  operation_of c = Get 3 ∧ steps c = 1 ∧ top (store_at w (array c)) = version_of (array c) ∧
  mark (store_at w (array c)) = Leaf ∧
  from_option (λ w', in_call w' 14 (λ c', gives c' (λ x, x = Element 112))) False
    (happen w (Step 14)))).
Proof. follow (long_log ++ [Do (Begin (Get 3) 13); Do (Step 14)]). Qed.

(* ---- history_fits and writes_have_room ---- *)

(* With no old version held, the trail goes round its ring. *)
Example the_trail_wraps : sometimes (λ w,
  slots = 16 ∧ floor (stores w 0) = 39 ∧ in_pool w 40 (λ h, store_of h = 0 ∧ version_of h = 40) ∧
  in_call w 41 (λ c, about_to append c = true)).
Proof.
  follow (start ++ updates 0 40 ++ [Do (Begin (Set_ 0 70) 40); Until 41 (about_to append)]).
Qed.

(* With one held, the leaf moves to a new store, and the old one goes back to that version. *)
Example a_full_trail_is_left : sometimes (λ w,
  in_pool w 16 (λ h, store_of h = 1 ∧ element (store_at w h) (version_of h) 3 = 115) ∧
  in_pool w 0 (λ h, top (store_at w h) = 0 ∧ element (store_at w h) (version_of h) 3 = 3)).
Proof. follow (start ++ [Call Retain 0] ++ updates 1 15). Qed.
