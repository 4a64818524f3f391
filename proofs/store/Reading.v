(* The searches and repairs of read.c, within one attempt. *)
From PFA.Store Require Export Attempts.

Ltac front :=
  repeat match goal with
  | |- reads (bind (bind _ _) _) _ _ _ => apply reads_assoc
  | |- reads (bind (Return ?x) ?k) ?n ?σ ?Q => change (reads (k x) n σ Q); cbv beta iota
  end.

Tactic Notation "read" tactic3(prove) :=
  front;
  lazymatch goal with
  | |- reads (bind _ _) _ _ _ =>
      eapply reads_bind; [eassumption|prove|first [spend|lia]|intros ? ?; cbv beta]
  | |- _ => eapply reads_last; [eassumption|prove|first [spend|lia]|cbv beta]
  end.

Tactic Notation "load" "in" ident(σ) :=
  read (apply reads_load; public); intros ? σ ? ? ->; cbn [reply fst snd].

(* If the attempt is unspoiled now, it always was, and so all that it has learnt is true. *)
Ltac recall :=
  repeat match goal with
  | Hnow : unspoiled _ ?σ, H : after _ _ _ ?σ |- _ => destruct (H Hnow); clear H
  | Hnow : unspoiled ?E ?σ, H : unspoiled ?E ?σ → _ |- _ => specialize (H Hnow)
  end.
Ltac trust := intros ?; recall.
Ltac finish := front; eapply reads_return; [eassumption|].
Ltac grow := solve [eauto 10 with grow].

Section reading.
  Context {T : tuning} {C : caller} (v : nat) (m : nat → nat) (E : nat).
  Implicit Types σ : state.
  Notation attempting := (attempting v m E).
  Notation unspoiled := (unspoiled E).
  Notation grown := (grown v).
  Notation clean := (clean v).
  Notation undoes := (undoes v m).
  Notation pending := (pending v m).

  Lemma follow_links_reads σ0 i fuel : attempting σ0 → ∀ e σ, attempting σ → 0 < fuel →
    (unspoiled σ → grown σ0 σ ∧ v < e ≤ chained σ0 ∧ entry_index σ0 e = i ∧
                   ends_within (link_of σ0) v fuel e) →
    reads (follow_links fuel v E e) (2 * fuel) σ (λ r σ', unspoiled σ' → undoes σ' i r).
  Proof.
    intros H0. destruct (attempting_sound _ _ _ _ H0) as ([Horder _ Hlinks _ _] & ? & _).
    assert (chained σ0 ≤ intact σ0) by lia. clear Horder.
    induction fuel as [|fuel IH]; [lia|]. intros e σ ? _ Hknown. cbn [follow_links]. load in σ1.
    assert (Hlink : unspoiled σ1 → link_of σ1 e = link_of σ0 e).
    { trust. destruct_and!. eapply grown_link; [by eapply grown_trans|done]. }
    case_decide as Hprevious.
    { finish. trust. destruct Hknown as (? & ? & <- & _). rewrite Hlink in Hprevious.
      enough (undoes σ0 (entry_index σ0 e) e) by grow.
      eapply first_undoes; [done|lia|done|]. split; [lia|]. intros x ?.
      eapply linked_gap; [apply Hlinks|..]; lia. }
    load in σ2. case_decide as Hepoch; [finish; done|].
    change (unspoiled σ2) in Hepoch. recall. destruct Hknown as (? & ? & <- & Hends).
    rewrite Hlink in *. specialize (Hends ltac:(lia)).
    read (apply IH; [done|by destruct fuel; [|lia]|]); [|done]. intros _.
    split; [eauto using grown_trans|]. destruct (Hlinks e) as [? ? _ _ _ _]; [lia|].
    split_and!; [..|done]; case_decide; lia.
  Qed.

  Lemma log_search_reads σ i : attempting σ →
    reads (log_search v i E) search_steps σ (λ r σ', unspoiled σ' →
      r = 0 ∧ (∀ a, has_filed σ a → clean σ' i a) ∨ r ≠ 0 ∧ undoes σ' i r).
  Proof.
    intros ?. unfold log_search, search_steps. load in σ1.
    destruct (attempting_sound v m E σ1) as ([? _ Hlinks Hlogs _] & ? & _); [done|].
    destruct (Hlogs i) as (? & ? & Hnewest). case_decide.
    - finish. trust. left. split; [done|]. intros a ?. assert (Ha : has_filed σ1 a) by grow.
      unfold has_filed in Ha. split; [lia|]. intros e ? ?%Hnewest; lia.
    - read (apply (follow_links_reads σ1 i); [done..|unfold max_rank; lia|]).
      + intros _. split_and!; [apply grown_refl|lia..|].
        eapply search_is_logarithmic; [done|lia..].
      + intros r σ2 ?? Hr. trust. right. split; [destruct Hr; lia|done].
  Qed.

  Lemma racy_tail_contains_reads i rounds : ∀ first σ, attempting σ →
    reads (racy_tail_contains i first rounds) rounds σ (λ found σ', unspoiled σ' → found = false →
      ∀ e, v < e ≤ intact σ → first ≤ slot e < first + rounds → entry_index σ e ≠ i).
  Proof.
    induction rounds as [|rounds IH]; intros first σ ?; cbn [racy_tail_contains]; [finish; lia|].
    load in σ1. read (by apply IH). intros found σ2 ?? Hrest. finish. trust.
    intros [Hhere%bool_decide_eq_false ?]%orb_false_elim e ??.
    assert (Hgrown : grown σ σ1) by done. destruct Hgrown as [? <- _ _]; [|done].
    destruct (decide (slot e = first)) as [<-|]; [|apply Hrest; [done|lia..]].
    unfold entry_index, slot in *. pose proof slots_positive.
    by rewrite Nat.mod_mod in Hhere by lia.
  Qed.

  Lemma slot_below top e : top - slot top ≤ e ≤ top → slot e = slot top - (top - e).
  Proof.
    pose proof (slot_bound top). pose proof (Nat.div_mod_eq top slots). unfold slot in *. intros.
    symmetry. apply (Nat.mod_unique _ _ (top `div` slots)); lia.
  Qed.

  Lemma tail_may_name_reads σ top i : attempting σ →
    reads (tail_may_name top i) TAIL σ (λ may σ', unspoiled σ' → may = false →
      has_entries σ top → ∀ from, top ≤ from + TAIL → clean σ i from → clean σ i top).
  Proof.
    intros ?. unfold tail_may_name. case_decide; [by finish|].
    read (by apply racy_tail_contains_reads). intros may σ1 ?? Hnone. trust.
    unfold has_entries. intros ?? from ? [_ Hclean]. split; [done|]. intros e ?.
    destruct (decide (e ≤ from)); [apply Hclean; lia|]. apply Hnone; [done|lia|].
    rewrite (slot_below top e); lia.
  Qed.

  Lemma tail_search_reads i top rounds : ∀ from σ, attempting σ → rounds = top - from → v ≤ from →
    (unspoiled σ → has_entries σ top ∧ clean σ i (from `min` top)) →
    reads (tail_search i from rounds) rounds σ (λ r σ', unspoiled σ' →
      r = 0 ∧ clean σ' i top ∨ r ≠ 0 ∧ undoes σ' i r).
  Proof.
    induction rounds as [|rounds IH]; intros from σ ??? Hknown; cbn [tail_search].
    { finish. trust. rewrite Nat.min_r in Hknown by lia. tauto. }
    rewrite Nat.min_l in Hknown by lia. load in σ1.
    assert (Hnow :
      unspoiled σ1 → has_entries σ1 top ∧ clean σ1 i from) by (trust; destruct_and!; grow).
    clear Hknown. unfold has_entries in Hnow. case_decide.
    - finish. trust. right. split; [done|]. eapply first_undoes; [done|lia|done|].
      replace (S from - 1) with from by lia. tauto.
    - read (apply IH; [done|lia..|]); [|done]. trust. destruct Hnow as (? & _ & Hclean).
      split; [done|]. split; [lia|]. intros e ?.
      destruct (decide (e = S from)) as [->|]; [done|apply Hclean; lia].
  Qed.

  (* The head was loaded in σ. *)
  Lemma first_change_reads search_tail σ i : attempting σ →
    reads (first_change search_tail v i E (top σ)) (1 + search_steps + 2 * TAIL) σ (λ found σ',
      match found with None => True | Some r =>
        unspoiled σ' → r = 0 ∧ clean σ' i (top σ) ∨ r ≠ 0 ∧ undoes σ' i r
      end).
  Proof.
    intros ?. unfold first_change. load in σ2.
    pose proof (head_then_filed v m E σ σ σ2 ltac:(done) ltac:(done) (grown_refl _ _)) as Hloads.
    set (from := tail_start v (filed σ2) (top σ)).
    assert (Hfrom :
      v ≤ from ∧ filed σ2 ≤ from ∧ top σ ≤ from + TAIL) by (unfold from, tail_start; lia).
    eapply (reads_bind _ _ _ _ _ search_steps _ _ (λ r σ', unspoiled σ' →
      r = 0 ∧ (has_filed σ2 (filed σ2 `min` top σ) → clean σ' i (filed σ2 `min` top σ)) ∨
      r ≠ 0 ∧ undoes σ' i r)); [eassumption| |spend|].
    { case_decide.
      - read (by apply log_search_reads). naive_solver.
      - finish. left. split; [done|]. intros _. eapply clean_early; [done|lia]. }
    intros ?? r σ3 ?? Hr.
    destruct (decide (r = 0)) as [->|]; [|rewrite decide_True by auto; finish; tauto].
    assert (Hknown : unspoiled σ3 → has_entries σ3 (top σ) ∧ clean σ3 i (from `min` top σ)).
    { trust. destruct Hloads as (? & ? & ? & ?); [done..|]. split; [grow|].
      replace (from `min` top σ) with ((v `max` filed σ2) `min` top σ)
        by (unfold from, tail_start; lia).
      assert (Htop : has_entries σ3 (top σ)) by grow.
      eapply (clean_less _ _ _ (filed σ2 `min` top σ)); [tauto|unfold has_entries in *; lia..]. }
    clear Hr Hloads. clearbody from. case_decide.
    { finish. rewrite Nat.min_r in Hknown by lia. tauto. }
    read (by apply tail_may_name_reads). intros [] σ4 ?? Hmay; cbn [negb].
    - destruct (negb search_tail); [by finish|].
      read (apply (tail_search_reads i (top σ)); [done..|lia|trust; destruct_and!; grow]).
      intros r' σ5 ???. by finish.
    - finish. trust. destruct Hknown as (? & ?). left. split; [done|].
      eapply grown_clean; [done|]. eapply Hmay; [done..| |done]. lia.
  Qed.

  Lemma repair_from_trail_reads first count from rounds : ∀ a out σ,
    attempting σ → rounds = a - from → v ≤ from →
    (unspoiled σ → ∀ i, first ≤ i < first + count → pending σ i (out i) a) →
    reads (repair_from_trail first count out from rounds) (2 * rounds) σ (λ out σ', unspoiled σ' →
      ∀ i, first ≤ i < first + count → pending σ' i (out i) (from `min` a)).
  Proof.
    induction rounds as [|rounds IH]; intros a out σ ??? Hknown; cbn [repair_from_trail].
    { finish. by rewrite Nat.min_r by lia. }
    replace (S (from + rounds)) with a by lia.
    replace (from `min` a) with (from `min` (a - 1)) by lia.
    load in σ1.
    assert (Hother : unspoiled σ1 → ∀ i, first ≤ i < first + count → i ≠ entry_index σ1 a →
                     pending σ1 i (out i) (a - 1)).
    { trust. intros i ??. assert (pending σ1 i (out i) a) as [? Hx] by grow. split; [lia|].
      intros Hnone. apply Hx. intros e ?.
      destruct (decide (e = a)) as [->|]; [done|apply Hnone; lia]. }
    case_decide as Hin.
    - load in σ2. read (apply (IH (a - 1)); [done|lia..|]); [|done]. trust. intros i ?.
      unfold put. case_decide; [subst i|grow].
      assert (pending σ1 (entry_index σ1 a) (out (entry_index σ1 a)) a) as [? _] by grow.
      erewrite (grown_old v σ1 σ2) by (done || lia).
      eapply grown_pending, old_pending; [done..|lia].
    - read (apply (IH (a - 1)); [done|lia..|]); [|done]. trust. intros i ?. apply Hother; lia.
  Qed.

  Lemma repair_from_logs_reads a rounds : ∀ first out σ, attempting σ →
    (unspoiled σ → has_filed σ a ∧ ∀ i, first ≤ i < first + rounds → pending σ i (out i) a) →
    reads (repair_from_logs v E out first rounds) (rounds * (search_steps + 1)) σ (λ out' σ',
      unspoiled σ' → ∀ i, i < first + rounds → out' i = if decide (i < first) then out i else m i).
  Proof.
    induction rounds as [|rounds IH]; intros first out σ ? Hknown; cbn [repair_from_logs].
    { finish. intros. by rewrite decide_True by lia. }
    read (by apply log_search_reads). intros e σ1 ?? He. case_decide.
    - load in σ2. read (apply IH; [done|]).
      + trust. destruct Hknown as [??]. split; [grow|]. intros i ?. rewrite put_other by lia.
        assert (first ≤ i < first + S rounds) by lia. grow.
      + intros out' σ3 ?? Hout. trust. intros i ?. rewrite Hout by lia.
        assert (undoes σ2 first e) as [_ ->] by (destruct He as [?|[_ ?]]; [tauto|grow]).
        unfold put. repeat case_decide; subst; done || lia.
    - read (apply IH; [done|]).
      + trust. destruct Hknown as [??]. split; [grow|]. intros i ?.
        assert (first ≤ i < first + S rounds) by lia. grow.
      + intros out' σ3 ?? Hout. trust. intros i ?. rewrite Hout by lia.
        destruct Hknown as [??], He as [[_ ?]|?]; [|tauto].
        repeat case_decide; try done || lia. assert (i = first) as -> by lia.
        assert (first ≤ first < first + S rounds) by lia. eapply (pending_clean v m σ1); grow.
  Qed.
End reading.
