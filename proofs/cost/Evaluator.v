(* The cost dynamics of Figure 6, as a function that Coq can run. *)
From PFA.Cost Require Export Program.

(* For each array: whether it is a leaf, and how many gets have been priced as leaf gets. *)
Notation entry := (bool * nat)%type.
Notation ledger := (gmap array entry).

Record outcome := { final : ledger; answer : value; work : nat; span : nat }.

(* Whether the operation is priced as on a leaf, and the ledger after it. *)
Definition charge (δ : ledger) (o : op) : option (bool * ledger) :=
  match o with
  | OpNew made =>
      match δ !! made with None => Some (true, <[made := (true, 0)]> δ) | _ => None end
  | OpGet a _ =>
      match δ !! a with
      | Some (true, count) => Some (true, <[a := (true, S count)]> δ)
      | Some (false, _) => Some (false, δ)
      | None => None
      end
  | OpSet a made =>
      match δ !! a, δ !! made with
      | Some (leaf, count), None => Some (leaf, <[made := (true, 0)]> (<[a := (false, count)]> δ))
      | _, _ => None
      end
  | OpTick => Some (true, δ)
  end.

Definition when (b : bool) (n : nat) : nat := if b then n else 0.

(* COMBINE and EXTRAWORK, given an array's entries at the fork and after each side. *)
Definition combine (fork left right : option entry) : option entry :=
  match fork, left, right with
  | Some (_, n), Some (sl, nl), Some (sr, nr) =>
      Some (sl && sr, n + when sr (nl - n) + when sl (nr - n))
  | _, Some made, _ | _, _, Some made => Some made
  | _, _, _ => None
  end.

Definition extra_work (c : costs) (a : array) (fork left right : option entry) : nat :=
  match fork, left, right with
  | Some (true, n), Some (sl, nl), Some (sr, nr) =>
      (when (negb sr) (nl - n) + when (negb sl) (nr - n)) * get_gap c a +
      when (negb sl && negb sr) (set_gap c a)
  | _, _, _ => 0
  end.

Definition labels (δ : ledger) : list array := (map_to_list δ).*1.

Definition join (δ δl δr : ledger) : ledger :=
  map_imap (fun a _ => combine (δ !! a) (δl !! a) (δr !! a)) (δl ∪ δr).

(* No array was made by both sides. *)
Notation apart δ δl δr :=
  (map_Forall (fun a (_ : entry) => δ !! a = None -> δr !! a = None) δl).

(* None if the program uses an array that it cannot know of, or makes one twice. *)
Fixpoint evaluate (c : costs) (δ : ledger) (p : program) : option outcome :=
  match p with
  | Return v => Some {| final := δ; answer := v; work := 0; span := 0 |}
  | Do o rest =>
      '(leaf, δ1) ← charge δ o;
      k ← evaluate c δ1 (rest (result o));
      Some {| final := final k; answer := answer k;
              work := price c o leaf + work k; span := 1 + span k |}
  | Fork pl pr rest =>
      l ← evaluate c δ pl;
      r ← evaluate c δ pr;
      if decide (apart δ (final l) (final r)) then
        k ← evaluate c (join δ (final l) (final r)) (rest (Pair (answer l) (answer r)));
        let extra := Σ a in labels δ, extra_work c a (δ !! a) (final l !! a) (final r !! a) in
        Some {| final := final k; answer := answer k;
                work := 1 + work l + work r + extra + work k;
                span := 1 + max (span l) (span r) + span k |}
      else None
  end.

(* The paper's sign(δ) and EC_l(δ, δ'). *)
Definition signs_of (δ : ledger) : gmap array bool := fst <$> δ.

Definition counted_gets (a : array) (δ δ' : ledger) : nat :=
  from_option snd 0 (δ' !! a) - from_option snd 0 (δ !! a).
