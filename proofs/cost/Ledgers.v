(* The evaluator's outcome in closed form. *)
From PFA.Cost Require Export Footprint.

Definition known {A} (e : option A) : bool := if e then true else false.

(* An array that has yet to be made will start as a leaf. *)
Definition starts_leaf (e : option entry) : bool := from_option fst true e.

Definition entry_after (e : option entry) (made set : bool) (cheap : nat) : option entry :=
  match e with
  | Some (leaf, n) => Some (leaf && negb set, n + when leaf cheap)
  | None => if made then Some (negb set, cheap) else None
  end.

Notation after a e p := (entry_after e (ever (makes a) p) (ever (sets a) p) (early a p)).

Lemma charge_entry δ o leaf δ1 a :
  charge δ o = Some (leaf, δ1) ->
  allowed (known (δ !! a)) (role_of a o) /\
  δ1 !! a = entry_after (δ !! a) (makes a o) (sets a o) (when (gets a o) 1) /\
  (gets a o || sets a o = true -> leaf = starts_leaf (δ !! a)).
Proof.
  assert (Hsame : forall e, e = entry_after e false false 0).
  { intros [[[] n]|]; simpl; by rewrite ?Nat.add_0_r. }
  unfold charge, makes, sets, gets, role_of. intros H.
  destruct o; repeat case_decide; repeat case_match; simplify_map_eq; try done.
  all: try match goal with H : _ !! _ = None |- _ => by rewrite H end.
  all: try destruct leaf; simpl; by rewrite ?Nat.add_0_r, ?Nat.add_1_r.
Qed.

Lemma join_entry δ δl δr a : join δ δl δr !! a = combine (δ !! a) (δl !! a) (δr !! a).
Proof.
  unfold join. rewrite map_lookup_imap, lookup_union.
  by destruct (δl !! a), (δr !! a), (δ !! a) as [[]|].
Qed.

Lemma labels_are_distinct δ : NoDup (labels δ).
Proof. apply NoDup_fst_map_to_list. Qed.

Lemma in_labels δ a e : δ !! a = Some e -> a ∈ labels δ.
Proof. intros H%elem_of_map_to_list. apply elem_of_list_fmap. by exists (a, e). Qed.

Lemma unknown_is_unused a p :
  scoped a false p -> ever (makes a) p = false -> ever (sets a) p = false /\ early a p = 0.
Proof. intros Hs Hm. by destruct (untouched a p (unknown_is_untouched a p Hs Hm)) as (?&?&?&_). Qed.

Lemma combine_after a e l r :
  scoped a (known e) l -> scoped a (known e) r -> ever (makes a) l && ever (makes a) r = false ->
  combine e (after a e l) (after a e r) =
  entry_after e (ever (makes a) l || ever (makes a) r) (ever (sets a) l || ever (sets a) r)
    (when (negb (ever (sets a) r)) (early a l) + when (negb (ever (sets a) l)) (early a r)).
Proof.
  intros Hl Hr Hapart. destruct e as [[leaf n]|]; simpl in *.
  - destruct leaf, (ever (sets a) l), (ever (sets a) r); simpl; do 2 f_equal; lia.
  - destruct (ever (makes a) l) eqn:Ml, (ever (makes a) r) eqn:Mr; try done.
    + destruct (unknown_is_unused a r Hr Mr) as [-> ->].
      destruct (ever (sets a) l); simpl; do 2 f_equal; lia.
    + destruct (unknown_is_unused a l Hl Ml) as [-> ->]. by destruct (ever (sets a) r).
Qed.

Lemma known_after e made set cheap : known (entry_after e made set cheap) = known e || made.
Proof. by destruct e as [[]|], made. Qed.

Lemma entry_after_twice e m1 s1 n1 m2 s2 n2 :
  (e = None -> m1 = false -> s1 = false /\ n1 = 0) ->
  entry_after (entry_after e m1 s1 n1) m2 s2 n2 =
  entry_after e (m1 || m2) (s1 || s2) (n1 + when (negb s1) n2).
Proof.
  intros H. destruct e as [[[] n]|]; simpl.
  1, 2: destruct s1; simpl; do 2 f_equal; lia.
  destruct m1; [by destruct s1|]. by destruct H as [-> ->].
Qed.

Lemma evaluate_do c δ o rest E :
  evaluate c δ (Do o rest) = Some E ->
  exists leaf δ1 K, charge δ o = Some (leaf, δ1) /\ evaluate c δ1 (rest (result o)) = Some K /\
    E = Build_outcome (final K) (answer K) (price c o leaf + work K) (1 + span K).
Proof. intros ([leaf δ1] & ? & (K & ? & [= <-])%bind_Some)%bind_Some. eauto 10. Qed.

Lemma evaluate_answer c p : forall δ E, evaluate c δ p = Some E -> answer E = value_of p.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; intros δ E H.
  - by injection H as <-.
  - apply evaluate_do in H as (? & ? & ? & _ & ? & ->). simpl. eauto.
  - simpl in *. simplify_option_eq. erewrite IH, IHl, IHr by done. done.
Qed.

Lemma evaluate_fork c δ l r rest E :
  evaluate c δ (Fork l r rest) = Some E ->
  exists L R K, evaluate c δ l = Some L /\ evaluate c δ r = Some R /\
    apart δ (final L) (final R) /\
    evaluate c (join δ (final L) (final R)) (joined l r rest) = Some K /\
    E = Build_outcome (final K) (answer K)
          (1 + work L + work R +
           Σ a in labels δ, extra_work c a (δ !! a) (final L !! a) (final R !! a) + work K)
          (1 + max (span L) (span R) + span K).
Proof.
  intros (L & HL & (R & HR & H)%bind_Some)%bind_Some. case_decide; [|done].
  apply bind_Some in H as (K & HK & [= <-]).
  rewrite (evaluate_answer _ _ _ _ HL), (evaluate_answer _ _ _ _ HR) in HK. eauto 10.
Qed.

Lemma evaluate_entry c a p : forall δ E,
  evaluate c δ p = Some E -> scoped a (known (δ !! a)) p /\ final E !! a = after a (δ !! a) p.
Proof.
  induction p as [|o rest IH|l IHl r IHr rest IH]; intros δ E H.
  - injection H as <-. simpl. destruct (δ !! a) as [[[] n]|]; simpl; by rewrite ?Nat.add_0_r.
  - apply evaluate_do in H as (leaf & δ1 & K & Ho & [Hs HK]%IH & ->).
    destruct (charge_entry _ _ _ _ a Ho) as (Hok & H1 & _). simpl.
    rewrite H1, known_after in Hs. rewrite HK, H1. split; [done|].
    apply entry_after_twice. intros He. rewrite He in Hok. by by_role a o.
  - apply evaluate_fork in H as (L & R & K & [Sl HL]%IHl & [Sr HR]%IHr & Hap & [Sk HK]%IH & ->).
    assert (Hone : ever (makes a) l && ever (makes a) r = false).
    { specialize (Hap a). simpl in Hap. rewrite HL, HR in Hap.
      destruct (δ !! a); [by rewrite known_is_not_made|]. simpl in Hap.
      destruct (ever (makes a) l), (ever (makes a) r); try done. by discriminate (Hap _ eq_refl). }
    rewrite join_entry, HL, HR, combine_after in Sk, HK by done.
    rewrite known_after, orb_assoc in Sk. simpl. split; [done|]. rewrite HK.
    apply entry_after_twice. intros He [Ml Mr]%orb_false_iff. rewrite He in Sl, Sr.
    by destruct (unknown_is_unused a l Sl Ml) as [-> ->], (unknown_is_unused a r Sr Mr) as [-> ->].
Qed.

Lemma final_covers c δ p E : evaluate c δ p = Some E -> covers (labels (final E)) p.
Proof.
  intros H. split; [apply labels_are_distinct|]. intros a Ha.
  destruct (evaluate_entry c a p δ E H) as [Hs He].
  destruct (δ !! a) as [[]|]; [by eapply in_labels|].
  destruct (ever (makes a) p) eqn:Hm; [by eapply in_labels|].
  by rewrite unknown_is_untouched in Ha.
Qed.

Notation saved c a e p := (when (starts_leaf e) (saving c a (early a p) (ever (sets a) p))).

(* EXTRAWORK takes back just the savings that each side, priced alone, was wrong to count. *)
Lemma saved_at_fork c a e l r rest :
  scoped a (known e) (Fork l r rest) ->
  saved c a e l + saved c a e r +
  saved c a (combine e (after a e l) (after a e r)) (joined l r rest) =
  extra_work c a e (after a e l) (after a e r) + saved c a e (Fork l r rest).
Proof.
  intros (Sl & Sr & Hone & _). rewrite combine_after by done. unfold saving.
  destruct e as [[[] n]|]; simpl in *; [| done |].
  - rewrite !(Nat.add_comm n), !Nat.add_sub.
    destruct (ever (sets a) l), (ever (sets a) r); simpl; lia.
  - pose proof (unknown_is_unused a l Sl) as Hl. pose proof (unknown_is_unused a r Sr) as Hr.
    destruct (ever (makes a) l), (ever (makes a) r); try done;
      try destruct (Hl eq_refl) as [-> ->]; try destruct (Hr eq_refl) as [-> ->];
      try destruct (ever (sets a) l); try destruct (ever (sets a) r); simpl; lia.
Qed.

Lemma evaluate_work c U p : leaf_no_dearer c -> forall δ E,
  evaluate c δ p = Some E -> covers U p ->
  work E + Σ a in U, saved c a (δ !! a) p = dearest c p.
Proof.
  intros Hc. unfold dearest. induction p as [|o rest IH|l IHl r IHr rest IH]; intros δ E H HU.
  - injection H as <-. rewrite sum_zero; [done|]. intros. by destruct (starts_leaf _).
  - apply evaluate_do in H as (leaf & δ1 & K & Ho & HK & ->). apply covers_do in HU as [Uo Uk].
    cbn [tally work]. rewrite <- (IH _ _ _ HK Uk), <- (price_and_saving c U o leaf);
      [|done|apply Uk|done|].
    2: { intros a Ha. destruct (charge_entry _ _ _ _ a Ho) as [Hok _]. by rewrite Ha in Hok. }
    rewrite (Nat.add_shuffle1 (price c o leaf) (sum_list_with _ _)), <- sum_add. f_equal.
    apply sum_ext. intros a. destruct (charge_entry _ _ _ _ a Ho) as (Hok & -> & Hleaf).
    simpl. generalize (early a (rest (result o))), (ever (sets a) (rest (result o))). intros n s.
    unfold saving. by_role a o; destruct (δ !! a) as [[[] ?]|], leaf; simpl in *;
      try lia; try done; by discriminate Hleaf.
  - pose proof (fun a => proj1 (evaluate_entry c a _ _ _ H)) as Hs.
    apply evaluate_fork in H as (L & R & K & HL & HR & _ & HK & ->).
    apply covers_fork in HU as (Ul & Ur & Uk). cbn [tally work price].
    rewrite <- (IHl _ _ HL Ul), <- (IHr _ _ HR Ur), <- (IH _ _ _ HK Uk).
    pose proof (fun a => proj2 (evaluate_entry c a _ _ _ HL)) as El.
    pose proof (fun a => proj2 (evaluate_entry c a _ _ _ HR)) as Er.
    rewrite (sum_support _ (labels δ) U); [|apply labels_are_distinct|apply Ul|].
    2: { intros a. rewrite El, Er. destruct (δ !! a) as [[[] n]|] eqn:He; try done.
         intros Hextra. split; [by eapply in_labels|].
         destruct (ever (touches a) l) eqn:Tl; [by apply Ul|].
         apply untouched in Tl as (_ & Sl & Nl & _). simpl in Hextra.
         rewrite Sl, Nl in Hextra. destruct (ever (sets a) r); simpl in Hextra; nia. }
    enough (Σ a in U, saved c a (δ !! a) l + Σ a in U, saved c a (δ !! a) r +
            Σ a in U, saved c a (join δ (final L) (final R) !! a) (joined l r rest) =
            Σ a in U, extra_work c a (δ !! a) (final L !! a) (final R !! a) +
            Σ a in U, saved c a (δ !! a) (Fork l r rest)) by lia.
    rewrite <- !sum_add. apply sum_ext. intros a. rewrite join_entry, El, Er.
    apply saved_at_fork, Hs.
Qed.
