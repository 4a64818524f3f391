(* The logs' links, as plain functions of the entry: what they keep true, why filing an entry keeps
   it, and why a search is logarithmic even though the floor cuts the logs short. *)
From PFA.Store Require Export Code.

Lemma put_same {A} (f : nat → A) i x : put f i x i = x.
Proof. unfold put. by case_decide. Qed.

Lemma put_other {A} (f : nat → A) i j x : j ≠ i → put f i x j = f j.
Proof. unfold put. by case_decide. Qed.

Section skips.
  Context {T : tuning}.
  Implicit Types (index rank : nat → nat) (link : nat → nat * nat).

  (* No entry in (from, to] names i. *)
  Definition untouched index (i from to : nat) := ∀ e, from < e ≤ to → index e ≠ i.

  (* About entry e, with previous p, skip s and rank r. Nothing is known at the floor or below. *)
  Record linked (floor : nat) index link rank (e p s r : nat) : Prop := {
    linked_order : s ≤ p < e ∧ 1 ≤ r ≤ max_rank;
    linked_index : (floor < p → index p = index e) ∧ (floor < s → index s = index e);
    linked_gap : ∀ x, floor < x → p < x < e → index x ≠ index e;
    linked_span : s + 2 ^ r ≤ S e;
    linked_halves : (r = 1 ∧ s = p) ∨
      (floor < p → S (rank p) = r ∧
         (floor < (link p).2 → S (rank (link p).2) = r ∧ (link (link p).2).2 = s));
    linked_rising : floor < s → r ≤ rank s ∧ (floor < (link s).2 → rank s < rank (link s).2);
  }.

  Definition links_ok floor to index link rank :=
    ∀ e, floor < e ≤ to → linked floor index link rank e (link e).1 (link e).2 (rank e).

  Definition logs_ok floor to index (logs : nat → nat) :=
    ∀ i, logs i ≤ to ∧ (floor < logs i → index (logs i) = i) ∧
         ∀ e, floor < e ≤ to → index e = i → e ≤ logs i.

  Lemma linked_frame floor floor' index index' link link' rank rank' e p s r :
    links_ok floor (e - 1) index link rank → linked floor index link rank e p s r →
    floor ≤ floor' < e → (∀ x, floor' < x ≤ e → index' x = index x) →
    (∀ x, floor' < x < e → link' x = link x ∧ rank' x = rank x) →
    linked floor' index' link' rank' e p s r.
  Proof.
    intros Hall [Horder [Hp Hs] Hgap Hspan Hhalves Hrising] Hfloor Hindex Hsame.
    assert (Hlink : ∀ x, floor' < x < e → link' x = link x) by (intros; by apply Hsame).
    assert (Hrank : ∀ x, floor' < x < e → rank' x = rank x) by (intros; by apply Hsame).
    assert (Hdown : ∀ x, floor' < x < e → (link x).2 < x).
    { intros x ?. destruct (Hall x) as [? _ _ _ _ _]; lia. }
    split; [done|..|done| |].
    - clear Hhalves Hrising. split; intros; rewrite !Hindex by lia; [apply Hp|apply Hs]; lia.
    - clear Hhalves Hrising. intros x ??. rewrite !Hindex by lia. apply Hgap; lia.
    - clear Hrising Hp Hs. destruct Hhalves as [?|Hhalves]; [by left|right]. intros ?.
      specialize (Hdown p). rewrite (Hlink p), (Hrank p) by lia. split; [lia|]. intros ?.
      rewrite Hlink, Hrank by lia. lia.
    - clear Hhalves Hp Hs. intros ?. specialize (Hdown s). rewrite (Hlink s), (Hrank s) by lia.
      split; [lia|]. intros ?. rewrite Hrank by lia. lia.
  Qed.

  Lemma links_frame floor floor' to to' index index' link link' rank rank' :
    links_ok floor to index link rank → floor ≤ floor' → to' ≤ to `max` floor' →
    (∀ x, floor' < x ≤ to' → index' x = index x ∧ link' x = link x ∧ rank' x = rank x) →
    links_ok floor' to' index' link' rank'.
  Proof.
    intros Hall ?? Hsame e He. destruct (Hsame e He) as (_ & -> & ->).
    apply (linked_frame floor _ index _ link _ rank); [|apply Hall; lia|lia|..].
    - intros x ?. apply Hall. lia.
    - intros x ?. apply Hsame. lia.
    - intros x ?. apply Hsame. lia.
  Qed.

  Lemma logs_frame floor floor' to to' index index' logs :
    logs_ok floor to index logs → floor ≤ floor' → to ≤ to' ≤ to `max` floor' →
    (∀ x, floor' < x ≤ to' → index' x = index x) → logs_ok floor' to' index' logs.
  Proof.
    intros Hlogs ?? Hsame i. destruct (Hlogs i) as (? & Hnames & Hnewest). split_and!; [lia|..].
    - intros. rewrite Hsame by lia. apply Hnames. lia.
    - intros e ?. rewrite Hsame by lia. apply Hnewest. lia.
  Qed.

  (* ---- Filing and unfiling ---- *)

  Definition chosen floor link rank (p : nat) : nat * nat :=
    if decide (floor < p ∧ floor < (link p).2 ∧ rank (link p).2 = rank p)
    then ((link (link p).2).2, S (rank p)) else (p, 1).

  Lemma chosen_linked floor to index link rank logs :
    links_ok floor to index link rank → logs_ok floor to index logs → to < floor + slots →
    let p := logs (index (S to)) in
    linked floor index link rank (S to) p (chosen floor link rank p).1 (chosen floor link rank p).2.
  Proof.
    intros Hall Hlogs Hroom p. destruct (Hlogs (index (S to))) as (Hp & Hnames & Hnewest).
    fold p in Hp, Hnames, Hnewest.
    assert (Hgap : ∀ x, floor < x → p < x < S to → index x ≠ index (S to)).
    { intros x ?? Hx. apply Hnewest in Hx; lia. }
    unfold chosen. case_decide as Hmerge; cbn [fst snd].
    - destruct Hmerge as (? & ? & Hequal).
      destruct (Hall p) as [? [_ Hip] _ Hspan _ Hrise]; [lia|].
      destruct (Hall (link p).2) as [? [_ Hif] _ Hspan' _ Hrise']; [lia|]. rewrite Hequal in *.
      assert (rank p ≤ Nat.log2 slots) by (apply Nat.log2_le_pow2; lia).
      split; [unfold max_rank; lia|lia|done|rewrite Nat.pow_succ_r'; lia|right; lia|lia].
    - split; [unfold max_rank; lia|done|done|simpl; lia|by left|]. intros ?.
      destruct (Hall p) as [? _ _ _ _ Hrise]; lia.
  Qed.

  Lemma logs_file floor to index logs :
    logs_ok floor to index logs → logs_ok floor (S to) index (put logs (index (S to)) (S to)).
  Proof.
    intros Hlogs i. destruct (Hlogs i) as (? & ? & Hnewest). unfold put.
    case_decide; [split_and!; lia|].
    split_and!; [lia|done|]. intros e ??. apply Hnewest; [|done].
    assert (e ≠ S to) by congruence. lia.
  Qed.

  Lemma logs_unfile floor to index link rank logs p s r :
    logs_ok floor (S to) index logs → floor ≤ to → linked floor index link rank (S to) p s r →
    logs_ok floor to index (put logs (index (S to)) p).
  Proof.
    intros Hlogs ? [? [? _] Hgap _ _ _] i. destruct (Hlogs i) as (? & Hnames & Hnewest).
    unfold put. case_decide.
    - split_and!; [lia|lia|]. intros e ??. specialize (Hgap e). lia.
    - assert (logs i ≠ S to) by (intros Heq; rewrite Heq in Hnames; lia).
      split_and!; [lia|done|]. intros e ?. apply Hnewest. lia.
  Qed.

  (* ---- Searching ---- *)

  Section search.
    Context (floor to : nat) index link rank (version : nat).
    Context (Hall : links_ok floor to index link rank) (Hversion : floor ≤ version).

    Definition next_entry e := if decide (version < (link e).2) then (link e).2 else (link e).1.

    Fixpoint ends_within (rounds e : nat) : Prop :=
      match rounds with
      | 0 => False
      | S rounds => version < (link e).1 → ends_within rounds (next_entry e)
      end.

    Lemma ends_within_more n m e : ends_within n e → n ≤ m → ends_within m e.
    Proof. revert m e. induction n; intros [|m] e; simpl; try done; [lia|]. eauto with lia. Qed.

    (* Once a skip overshoots, every two rounds lower the rank. *)
    Lemma descent r e :
      version < e ≤ to → (link e).2 ≤ version → rank e = r → ends_within (2 * r) e.
    Proof.
      revert e. induction r as [|r IH]; intros e ???;
        (destruct (Hall e) as [? _ _ _ Hhalves _]; [lia|]); [lia|].
      replace (2 * S r) with (S (S (2 * r))) by lia. intros ?.
      unfold next_entry. rewrite decide_False by lia.
      destruct Hhalves as [?|[? Hfurther]]; [lia..|].
      destruct (decide ((link (link e).1).2 ≤ version)).
      - eapply ends_within_more; [apply IH|]; lia.
      - intros _. unfold next_entry. rewrite decide_True by lia.
        destruct (Hall (link e).1) as [? _ _ _ _ _]; [lia|]. apply IH; lia.
    Qed.

    (* Until then, every round but the first raises it. *)
    Lemma ascent d e :
      version < e ≤ to → (floor < (link e).2 → rank e < rank (link e).2) → max_rank ≤ rank e + d →
      ends_within (d + 2 * max_rank) e.
    Proof.
      revert e. induction d as [d IH] using lt_wf_ind. intros e ???.
      destruct (Hall e) as [? _ _ _ _ Hrising]; [lia|].
      destruct (decide ((link e).2 ≤ version)).
      { eapply ends_within_more; [by apply descent|lia]. }
      destruct (Hall (link e).2) as [? _ _ _ _ _]; [lia|]. destruct d as [|d]; [lia|].
      intros _. unfold next_entry. rewrite decide_True by lia. apply IH; lia.
    Qed.

    Theorem search_is_logarithmic e : version < e ≤ to → ends_within (3 * max_rank) e.
    Proof.
      intros ?. destruct (Hall e) as [? _ _ _ _ Hrising]; [lia|].
      destruct (decide ((link e).2 ≤ version)).
      { eapply ends_within_more; [by apply descent|lia]. }
      replace (3 * max_rank) with (S (max_rank - 1 + 2 * max_rank)) by lia.
      intros _. unfold next_entry. rewrite decide_True by lia. apply ascent; lia.
    Qed.
  End search.
End skips.
