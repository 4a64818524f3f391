(* Whole reads: the attempts, the pin that bounds their number, and the inline get. *)
From PFA.Store Require Export Reading.

Section gets.
  Context {T : tuning} {C : caller} (v : nat) (m : nat → nat).
  Implicit Types σ : state.
  Notation holder := (holder v m).

  Definition right_range first count (out : nat → nat) :=
    ∀ i, first ≤ i < first + count → out i = m i.

  Lemma holder_load {B} (a : access B) σ : holder σ → public_load a →
    safe (!a) 1 σ (λ x σ', holder σ' ∧ rely σ σ' ∧ x = reply a σ').
  Proof.
    intros ??. run (by apply safe_load). intros ?? [??]. eauto using rely_holder.
  Qed.

  Lemma racy_copy_safe rounds : ∀ out first σ, holder σ →
    safe (racy_copy out first rounds) rounds σ (λ out' σ', rely σ σ' ∧ ∀ i,
      (i < first → out' i = out i) ∧
      (first ≤ i < first + rounds → ∃ σ1, holder σ1 ∧ rely σ σ1 ∧ rely σ1 σ' ∧
        out' i = values σ1 i)).
  Proof.
    induction rounds as [|rounds IH]; intros out first σ Hholder; cbn [racy_copy].
    { split; [apply rely_refl, Hholder|]. split; [done|lia]. }
    run (apply holder_load; [done|public]). intros ? σ1 (? & ? & ->).
    run (by apply IH). intros out' σ2 [? Hout]. split; [chain|]. intros i.
    destruct (Hout i) as [Hbelow Hcopied]. split; intros ?.
    - rewrite Hbelow, put_other by lia. done.
    - destruct (decide (i = first)) as [->|].
      + exists σ1. rewrite Hbelow, put_same by lia. done.
      + destruct Hcopied as (σi & ? & ? & ? & ?); [lia|]. exists σi. eauto using rely_trans.
  Qed.

  Lemma racy_copy_reads E out first count σ : attempting v m E σ →
    reads (racy_copy out first count) count σ (λ out σ', unspoiled E σ' →
      ∀ i, first ≤ i < first + count → pending v m σ' i (out i) (settled σ')).
  Proof.
    intros Hσ. unfold reads. run (apply racy_copy_safe, Hσ). intros out' σ' [? Hout].
    split; [done|]. intros ? i ?. destruct (Hout i) as [_ (σ1 & _ & ? & ? & ->)]; [done|].
    destruct (rely_after v m E σ σ1) as [? _]; [done..|].
    destruct (rely_after v m E σ1 σ') as [([? _ _ _ _] & _)%attempting_sound [_ Hgrown]]; [done..|].
    eapply pending_more;
      [by eapply grown_pending, value_pending|apply Hgrown|unfold has_entries; lia].
  Qed.

  (* An attempt gives a right answer, or else the epoch has risen. *)
  Definition attempted {A} (right : A → Prop) (E : nat) (result : option A) σ :=
    match result with Some out => right out | None => E < epoch σ end.

  Lemma attempt_stands_reads {A} E (right : A → Prop) out σ :
    attempting v m E σ → (unspoiled E σ → right out) →
    reads (attempt_stands E out) 1 σ (attempted right E).
  Proof.
    intros ? Hright. unfold attempt_stands. read (apply reads_load; public).
    intros ? σ1 Hσ1 Hafter ->. finish. cbn. case_decide; [by apply Hright, Hafter|].
    destruct Hσ1. cbn. lia.
  Qed.

  Lemma attempt_begin_safe {A} (body : nat → program A) cost σ (Q : A → state → Prop) : holder σ →
    (∀ E σ1, epoch σ ≤ E → attempting v m E σ1 → reads (body E) cost σ1 Q) →
    safe (E <- !LoadEpoch;; body E) (1 + cost) σ (λ result σ', rely σ σ' ∧ Q result σ').
  Proof.
    intros ? Hbody. run (apply holder_load; [done|public]). intros ? σ1 (? & Hrely & ->).
    run (apply Hbody; [by apply rely_epoch|done]). intros result σ2 [??]. split; [chain|done].
  Qed.

  Lemma attempt_get_safe search_tail i σ : holder σ →
    safe (attempt_get search_tail v i) (1 + (5 + search_steps + 2 * TAIL)) σ
      (λ result σ', rely σ σ' ∧ ∀ x, result = Some x → x = m i).
  Proof.
    intros ?. apply attempt_begin_safe; [done|]. intros E σ0 _ ?.
    assert (Hstands : ∀ x spare σ', attempting v m E σ' → 1 ≤ spare → (unspoiled E σ' → x = m i) →
      reads (attempt_stands E x) spare σ' (λ result _, ∀ x, result = Some x → x = m i)).
    { intros. read (by apply (attempt_stands_reads E (λ x, x = m i))). naive_solver. }
    load in σ1. load in σ2.
    assert (Hpending : unspoiled E σ2 → pending v m σ2 i (values σ1 i) (top σ2)).
    { trust. destruct (head_then_filed v m E σ1 σ2 σ2) as (? & _ & ? & _);
        [done..|apply grown_refl|].
      eapply pending_more; [by eapply grown_pending, value_pending|done..]. }
    case_decide.
    { apply Hstands; [done|spend|]. intros ?%Hpending.
      eauto using pending_clean, clean_early with lia. }
    read (by apply first_change_reads). intros [e|] σ3 ?? He; [|by finish]. case_decide.
    - load in σ4. apply Hstands; [done|spend|]. trust.
      destruct He as [?|[_ ?]]; [tauto|]. by assert (undoes v m σ4 i e) as [_ ?] by grow.
    - apply Hstands; [done|spend|]. trust. destruct He as [[_ ?]|?]; [|tauto].
      eapply pending_clean; [|done]. grow.
  Qed.

  Lemma attempt_read_safe first count σ : holder σ →
    safe (attempt_read v first count) (attempt_steps count) σ
      (λ result σ', rely σ σ' ∧ attempted (right_range first count) (epoch σ) result σ').
  Proof.
    intros ?. unfold attempt_steps. set (searches := if decide _ then 0 else _).
    replace (17 * count + 2 * TAIL + 18 + searches)
      with (1 + (17 * count + 2 * TAIL + 17 + searches)) by lia.
    apply attempt_begin_safe; [done|]. intros E σbegin ??.
    eapply (reads_last v m E _ _ _ _ (attempted (right_range first count) E)); [done| |done|].
    2: { intros [?|] ???; cbn; [done|lia]. }
    read (by apply racy_copy_reads). intros out σ0 ?? Hout. load in σ1. load in σ2.
    pose proof (head_then_filed v m E σ0 σ1 σ2 ltac:(done) ltac:(done)) as Hloads.
    assert (Hpending :
      unspoiled E σ2 → ∀ i, first ≤ i < first + count → pending v m σ2 i (out i) (top σ1)).
    { trust. intros i ?. destruct Hloads as (? & _ & ? & _); [done..|].
      eapply pending_more; [|done..]. grow. }
    assert (Hdone : ∀ a out σ', attempting v m E σ' → a ≤ v →
      (∀ i, first ≤ i < first + count → pending v m σ' i (out i) a) → right_range first count out).
    { intros ?????? i ?. eauto using pending_clean, clean_early. }
    assert (Hlap : top σ1 - v < slots).
    { destruct (attempting_sound v m E σ1) as ([? _ _ _ _] & ? & _); [done|lia]. }
    pose proof (Nat.div_mod_eq (top σ1 - v) 8) as Hdiv.
    pose proof (Nat.mod_upper_bound (top σ1 - v) 8 ltac:(done)).
    revert Hdiv. generalize ((top σ1 - v) `div` 8). intros eighth ?. clear Hout.
    destruct (decide (eighth ≤ count)).
    { read (by apply (repair_from_trail_reads v m E _ _ _ _ (top σ1))). intros out' σ3 ?? Hout.
      read (apply (attempt_stands_reads E (right_range first count)); [done|]); [|done].
      intros ?. eapply Hdone; [done| |by apply Hout]. lia. }
    assert (searches = count * (search_steps + 1)) by (apply decide_False; lia). clearbody searches.
    unfold tail_start. read (apply (repair_from_trail_reads v m E _ _ _ _ (top σ1)); (done || lia)).
    intros out' σ3 ?? Hout. case_decide.
    - read (apply (repair_from_logs_reads v m E (filed σ2 `min` top σ1)); [done|]).
      + trust. destruct Hloads as (_ & ? & _ & ?); [done..|]. split; [grow|].
        by replace ((v `max` filed σ2) `max` (top σ1 - TAIL)) with (filed σ2) in Hout by lia.
      + intros out'' σ4 ?? Hright.
        read (apply (attempt_stands_reads E (right_range first count)); [done|]); [|done].
        intros ? i ?. rewrite Hright, decide_False; (done || lia).
    - read (apply (attempt_stands_reads E (right_range first count)); [done|]); [|done].
      trust. destruct Hloads as (_ & ? & _); [done..|]. eapply Hdone; [done| |done]. lia.
  Qed.

  (* While the caller's pin is in, the epoch can rise at most three times. *)
  Lemma keep_attempting_safe first count fuel : ∀ σ,
    holder σ → me ∈ pinners σ → last_epoch σ < epoch σ + fuel →
    safe (keep_attempting fuel v first count) (fuel * attempt_steps count) σ
      (λ out σ', rely σ σ' ∧ right_range first count out).
  Proof.
    induction fuel as [|fuel IH]; intros σ Hholder ??; cbn [keep_attempting].
    { destruct Hholder as [[[? _ _ _ _]] _]. lia. }
    run (by apply attempt_read_safe). intros [out|] σ1 [Hrely Hresult]; [done|]. cbn in Hresult.
    destruct (keeps_pin _ _ _ _ _ Hrely me); [done..|].
    run (apply IH; [by eapply rely_holder|done|lia]). intros ?? [??]. split; [chain|done].
  Qed.

  Lemma holder_extras σ count history names :
    holder σ → guarantee σ (set_extras σ count history names) →
    holder (set_extras σ count history names).
  Proof. intros [_ ?] ?%keeps_invariant. done. Qed.

  Lemma pin_safe σ : holder σ → safe (!Pin) 1 σ (λ _ σ', holder σ' ∧ me ∈ pinners σ').
  Proof.
    intros ?. apply safe_once. intros σ1 ?. split; [done|].
    assert (Hholder : holder σ1) by (by eapply rely_holder).
    assert (guarantee σ1 (set_extras σ1 (S (pins σ1)) (has_history σ1) (me :: pinners σ1))).
    { apply guarantee_extras; [apply Hholder|simpl; f_equal; apply Hholder|done|by right]. }
    eexists. split_and!; [|done|by apply holder_extras|by left]. done.
  Qed.

  Lemma unpin_safe σ : holder σ → me ∈ pinners σ → safe (!Unpin) 1 σ (λ _, holder).
  Proof.
    intros ??. apply safe_once. intros σ1 Hrely. split; [done|].
    assert (Hholder : holder σ1) by (by eapply rely_holder).
    destruct (keeps_pin _ _ _ _ _ Hrely me) as [[others Hothers]%elem_of_Permutation _]; [done..|].
    assert (guarantee σ1 (set_extras σ1 (pins σ1 - 1) (has_history σ1) others)).
    { apply guarantee_extras; [apply Hholder| |done|].
      - rewrite (invariant_pins σ1), Hothers by apply Hholder. simpl. lia.
      - intros c ?. rewrite Hothers, elem_of_cons. tauto. }
    eexists. split_and!; [|done|by apply holder_extras]. done.
  Qed.

  Lemma read_pinned_safe first count σ : holder σ →
    safe (read_pinned v first count) (4 * attempt_steps count + 3) σ
      (λ out σ', holder σ' ∧ right_range first count out).
  Proof.
    intros ?. unfold read_pinned. run (by apply pin_safe). intros _ σ0 [??].
    run (apply holder_load; [done|public]). intros ? σ1 (Hholder & Hrely0 & _).
    destruct (keeps_pin _ _ _ _ _ Hrely0 me); [done..|].
    run (apply keep_attempting_safe; [done..|destruct Hholder as [[[? _ _ _ _]] _]; lia]).
    intros out σ2 [Hrely ?]. destruct (keeps_pin _ _ _ _ _ Hrely me); [done..|].
    run (apply unpin_safe; [by eapply rely_holder|done]). by intros _ σ3 ?.
  Qed.

  Lemma is_leaf_safe σ : holder σ →
    safe (is_leaf v) 1 σ (λ yes σ', holder σ' ∧ rely σ σ' ∧ (yes = true → leaf σ' v)).
  Proof.
    intros ?. unfold is_leaf. run (apply holder_load; [done|public]). intros ? σ1 (? & ? & ->).
    expose. by rewrite bool_decide_eq_true.
  Qed.

  Lemma read_with_history_safe first count σ : holder σ →
    safe (read_with_history v first count) (5 * attempt_steps count + 4) σ
      (λ out σ', holder σ' ∧ right_range first count out).
  Proof.
    intros ?. unfold read_with_history. apply (safe_bind _ _ 1 _ _ (λ _, holder)); [|lia|].
    { case_decide; [done|]. run (by apply is_leaf_safe). tauto. }
    intros ?? [] σ1 ?; [|by run (by apply read_pinned_safe)].
    run (by apply attempt_read_safe). intros [out|] σ2 [??]; [expose; eauto using rely_holder|].
    by run (by eapply read_pinned_safe, rely_holder).
  Qed.

  Lemma pfa_store_read_safe first count σ : holder σ →
    safe (pfa_store_read v first count) (read_steps count) σ
      (λ out σ', holder σ' ∧ right_range first count out).
  Proof.
    intros ?. unfold pfa_store_read, read_steps.
    run (apply holder_load; [done|public]). intros [] σ1 (? & _);
      [by run (by apply read_with_history_safe)|].
    run (by apply racy_copy_safe). intros out σ2 [? Hout].
    run (apply holder_load; [by eapply rely_holder|public]). intros [] σ3 (? & ? & Hnone);
      [by run (by apply read_with_history_safe)|].
    split; [done|]. intros i ?. destruct (Hout i) as [_ (σi & [Hinv Hholds] & _ & ? & ->)]; [done|].
    assert (Hrely : rely σi σ3) by chain. pose proof (keeps_history _ _ _ _ _ Hrely).
    assert (settled σi = 0).
    { apply Hinv. cbn in Hnone. destruct (has_history σi); [rewrite Hnone; symmetry|]; auto. }
    rewrite (values_right σi σi v);
      [by destruct Hholds as (_ & -> & _)|apply Hinv|by eapply holds_range|].
    intros ??. lia.
  Qed.

  Lemma get_any_safe i σ : holder σ →
    safe (get_any v i) (7 + search_steps + 2 * TAIL + read_steps 1) σ (λ x _, x = m i).
  Proof.
    intros ?. unfold get_any.
    assert (Hread : ∀ σ', holder σ' →
      safe (out <- pfa_store_read v i 1;; Return (out i)) (read_steps 1) σ' (λ x _, x = m i)).
    { intros σ' ?. run (by apply pfa_store_read_safe). intros out ? [_ Hright]. apply Hright. lia. }
    run (apply holder_load; [done|public]). intros [] σ1 (? & _).
    - run (by apply attempt_get_safe). intros [x|] σ2 [??]; [expose; auto|].
      eapply safe_last; [by eapply Hread, rely_holder|spend|done].
    - expose. eapply safe_last; [by apply Hread|spend|done].
  Qed.

  Lemma pfa_store_get_safe i σ : holder σ →
    safe (pfa_store_get v i) (14 + 2 * search_steps + 4 * TAIL + read_steps 1) σ (λ x _, x = m i).
  Proof.
    intros ?. unfold pfa_store_get. run (apply holder_load; [done|public]).
    intros history σ1 (? & _).
    destruct (history && four_bytes); [|by run (by apply get_any_safe)].
    run (by apply attempt_get_safe). intros [x|] σ2 [??]; [expose; auto|].
    by run (by eapply get_any_safe, rely_holder).
  Qed.

  (* The head never comes back to a held version, so it was there when the value was loaded. *)
  Lemma leaf_value σ σ' i : holder σ → rely σ σ' → leaf σ' v → values σ i = m i.
  Proof.
    intros [Hinv Hholds] Hrely ?. pose proof Hholds as (? & <- & Hnobody).
    destruct (keeps_counted _ _ _ _ _ Hrely given v) as (_ & _ & _ & [Hleaf _]); auto.
    pose proof (invariant_turn _ Hinv) as Hquiet. rewrite Hnobody in Hquiet by done.
    apply values_right; [apply Hinv|by eapply holds_range|]. destruct Hquiet as [-> _].
    injection Hleaf as -> _. intros ?. cbn. lia.
  Qed.

  Lemma pfa_get_safe i σ : holder σ →
    safe (pfa_get v i) (step_bound (Get i)) σ (λ result _, result = Element (m i)).
  Proof.
    intros ?. unfold pfa_get, step_bound.
    assert (read_steps 1 ≤ 30 * max_rank + 10 * TAIL + 192).
    { unfold read_steps, attempt_steps, search_steps. case_decide; lia. }
    assert (search_steps = 6 * max_rank + 1) by done.
    run (apply holder_load; [done|public]). intros ? σ1 (? & _ & ->).
    run (by apply is_leaf_safe). intros [] σ2 (? & ? & ?).
    - expose. f_equal. apply (leaf_value σ1 σ2); auto.
    - run (by apply pfa_store_get_safe). by intros ?? ->.
  Qed.
End gets.
