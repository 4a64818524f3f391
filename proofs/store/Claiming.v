(* Taking the turn and ending it; retaining and releasing. *)
From PFA.Store Require Export Appending.

Section claiming.
  Context {T : tuning} {C : caller} (v : nat) (m : nat → nat).
  Implicit Types (f : fields) (g : ghost) (σ : state).
  Notation turn := (turn v).
  Notation holder := (holder v m).

  (* A call that has its handle, or is releasing the last one, and is not the writer. *)
  Record waiting K σ : Prop := {
    waiting_invariant : invariant σ;
    waiting_gripped : gripped v K σ;
    waiting_meaning : meaning σ v = m;
    waiting_nobody : leaf σ v → writer σ = None;
    waiting_grip : born K = None ∧ (is_counted K = true ∨ is_only K = true);
  }.

  Definition claimed K n σ := ∃ M, ready v K M n σ ∧ M v = m.

  Lemma rely_waiting K σ σ' : rely σ σ' → waiting K σ → waiting K σ'.
  Proof.
    intros Hrely [? Hgripped ?? Hgrip]. assert (steady σ σ' v) as (? & _ & ?).
    { destruct Hrely as [_ Hcounted Honly _ _ _ _], Hgripped as [? Hmine _ _],
        Hgrip as [_ [?|[??]%Hmine]].
      - apply (Hcounted given); auto.
      - by apply (Honly given). }
    split; [by eapply rely_invariant|by eapply rely_gripped|congruence|tauto|done].
  Qed.

  Lemma waiting_holder K σ : waiting K σ → is_counted K = true → holder σ.
  Proof. intros [? [? _ _ _] ?? _] ?. split; [done|]. split; auto. Qed.

  Lemma holder_waiting only trail quick σ :
    holder σ → (only = true → owns = true ∧ holders σ v = [given]) →
    (trail = true → has_history σ = true) → (quick = true → S v < filed σ + TAIL) →
    waiting (Build_grip true only None trail quick) σ.
  Proof. intros (? & ? & ? & ?) ???. split; auto. by split. Qed.

  Lemma waiting_load {B} (a : access B) K σ : waiting K σ → public_load a →
    safe (!a) 1 σ (λ x σ', waiting K σ' ∧ x = reply a σ').
  Proof. intros ??. run (by apply safe_load). intros ?? [??]. eauto using rely_waiting. Qed.

  (* ---- Taking the turn ---- *)

  Lemma take_turn K σ mark' :
    waiting K σ → writer σ = None → mark' ≠ Idle →
    (mark' = Leaf → leaf σ v ∧ is_only K = true) →
    let σ' := set_fields σ (written (StoreHead (top σ) mark') σ) σ (Some me) in
    guarantee σ σ' ∧ claimed K (top σ) σ'.
  Proof.
    intros [Hinv [? Honly ??] ?? [Hborn _]] Hnobody ? Hleaf σ'.
    assert (Hguarantee : guarantee σ σ'); [|split; [done|]].
    { apply guarantee_fields; auto; [by destruct Hinv as [[]]|done|apply Hinv|done|].
      intros u Hu. split; [by apply Hinv|]. split; [done|]. intros [= <- [Hhead ?]%Hleaf].
      pose proof Hhead as [= -> _]. auto. }
    pose proof (invariant_turn _ Hinv) as Hquiet. rewrite Hnobody in Hquiet. destruct Hquiet.
    exists (meaning σ). split; [|done]. exists σ', (last_epoch σ). split; [|done].
    split; try done; [apply Hguarantee|by rewrite Hborn].
  Qed.

  Lemma claim_head_safe K n mark σ : waiting K σ → mark = Idle ∨ mark = Leaf ∧ n = v →
    safe (!ClaimHead n mark) 1 σ (λ won σ', if won : bool then claimed K n σ' else waiting K σ').
  Proof.
    intros ? Hmark. apply safe_once. intros σ1 ?. split; [done|].
    assert (Hwaiting : waiting K σ1) by (by eapply rely_waiting). cbn. case_decide as Hhead.
    - rewrite bool_decide_true by done. destruct (take_turn K σ1 Busy); [done| |done..|].
      { destruct Hmark as [->|[-> ->]]; [|by apply Hwaiting]. injection Hhead as _ Hidle.
        pose proof (invariant_turn σ1 (waiting_invariant _ _ Hwaiting)). by destruct (writer σ1). }
      injection Hhead as <- _. by eexists (set_fields _ _ _ _).
    - rewrite bool_decide_false by done. exists σ1.
      split_and!; [done|apply keeps_refl, Hwaiting|done].
  Qed.

  Lemma head_claim_leaf_safe K σ : waiting K σ →
    safe (head_claim_leaf v) 2 σ (λ won σ', if won : bool then claimed K v σ' else waiting K σ').
  Proof.
    intros ?. unfold head_claim_leaf, is_leaf. run (eapply waiting_load; [done|public]).
    intros head σ1 [? _]. expose. case_bool_decide; [|done]. by run (eapply claim_head_safe; eauto).
  Qed.

  Lemma head_claim_idle_safe K σ : waiting K σ →
    safe head_claim_idle 2 σ (λ top σ',
      match top with Some n => claimed K n σ' | None => waiting K σ' end).
  Proof.
    intros ?. unfold head_claim_idle. run (eapply waiting_load; [done|public]).
    intros head σ1 [? _].
    case_decide; [|done]. run (eapply claim_head_safe; eauto). by intros [] σ2 ?.
  Qed.

  (* No CAS: the owner of a leaf's only handle is the writer as soon as it sees that it is one. *)
  Lemma is_leaf_claims K σ : waiting K σ → is_only K = true →
    safe (is_leaf v) 1 σ (λ yes σ', if yes : bool then claimed K v σ' else waiting K σ').
  Proof.
    intros ??. split; [lia|]. intros σ1 ?. split; [done|].
    assert (Hwaiting : waiting K σ1) by (by eapply rely_waiting). cbn. case_bool_decide as Hleaf.
    - destruct (take_turn K σ1 Leaf) as [? Hclaimed]; [done|by apply Hwaiting|done..|].
      eexists. split_and!; [|done|]; injection Hleaf; clear -Hclaimed.
      + destruct σ1 as [[[]]]. cbn. by intros -> _.
      + by intros _ <-.
    - exists σ1. split_and!; [done|apply keeps_refl, Hwaiting|done].
  Qed.

  (* ---- Ending the turn ---- *)

  Lemma level_top K f M n k last σ : turn K f (level M n k last) σ → top f = n.
  Proof. intros [Horder]%turn_sound. cbn in Horder. lia. Qed.

  Lemma head_abandon_safe K n σ : claimed K n σ →
    safe (head_abandon n) 1 σ (λ _ σ', is_counted K = true → holder σ').
  Proof.
    intros (M & (f & last & ? & ?) & ?). apply safe_once. intros σ1 ?.
    assert (Hturn : turn K f (level M n (filed f) last) σ1) by (by eapply rely_turn).
    pose proof (level_top _ _ _ _ _ _ _ Hturn) as <-.
    destruct Hturn as [Hinv ? <- Hghost [? _ _ _] _].
    split; [done|]. exists (set_fields σ1 (written (StoreHead (top σ1) Idle) σ1) σ1 None).
    assert (Hguarantee :
      guarantee σ1 (set_fields σ1 (written (StoreHead (top σ1) Idle) σ1) σ1 None)).
    { apply guarantee_fields; auto;
        [by destruct Hinv as [[]]|done|by rewrite Hghost|apply Hinv|done|].
      intros u ?. split; [by apply Hinv|done]. }
    split_and!; [done..|]. intros ?. split; [apply Hguarantee|]. split; [auto|]. cbn.
    by rewrite Hghost.
  Qed.

  Lemma make_handle_safe K M n σ : ready v K M n σ → born K = Some (n, true) → M v = m → v < n →
    safe (!MakeHandle) 1 σ (λ _ σ',
      holds σ' me n (M n) ∧ (is_counted K = true → waiting (with_born K None) σ')).
  Proof.
    intros (f & last & ? & ?) ???. apply safe_once. intros σ1 ?.
    assert (Hturn : turn K f (level M n (filed f) last) σ1) by (by eapply rely_turn).
    pose proof (level_top _ _ _ _ _ _ _ Hturn) as Htop.
    destruct Hturn as [Hinv Hwriter <- Hghost [????] Hborn], (Hborn n true) as [Hcount Hfree];
      [done|].
    assert (Hnil : holders σ1 n = []) by (apply dec_stable; by intros ?%Hfree).
    set (σ2 := Build_state (Build_store σ1 (handles σ1) (pins σ1) (has_history σ1)) σ1 (writer σ1)
                 (put (holders σ1) n [me]) (pinners σ1)).
    assert (Hborn2 : guarantee σ1 σ2).
    { destruct (invariant_sound _ Hinv) as [Horder]. rewrite Hghost in Horder. cbn in Horder.
      apply (guarantee_holders _ _ n [me] 3);
        [done|lia|by right|by rewrite Hghost|by intros h _ ?%counted_held|].
      exists (handles σ1). split; [|done]. intros cell. unfold put.
      case_decide; [subst cell; by apply Hcount|done]. }
    pose proof (keeps_invariant _ _ _ _ _ Hborn2) as Hinv2.
    assert (Hguarantee : guarantee σ2 (set_fields σ2 σ2 σ2 None)).
    { apply guarantee_fields; auto;
        [apply Hinv2|done|cbn; rewrite Hghost; by subst|apply Hinv2|done|].
      intros u ?. split; [by apply Hinv2|]. cbn. rewrite Hwriter. done. }
    split; [done|]. exists (set_fields σ2 σ2 σ2 None).
    split_and!; [by destruct σ1 as [[]]|by eapply keeps_trans|..].
    - unfold holds, counted. cbn. rewrite put_same, Hghost. repeat split; [left|by apply Hcount].
    - intros ?. split; [apply Hguarantee|split|cbn; by rewrite Hghost|done|auto];
        unfold counted; cbn; rewrite ?put_other by lia; done.
  Qed.

  (* ---- Handles ---- *)

  Lemma only_handle σ : holder σ → count_of σ v = ONE_HANDLE → holders σ v = [given].
  Proof.
    intros (_ & [Hin Hcount] & _) ?. destruct (holders σ v) as [|h [|]]; simpl in *; [lia| |lia].
    by apply elem_of_list_singleton in Hin as ->.
  Qed.

  Lemma is_only_handle_safe σ : holder σ →
    safe (is_only_handle v) 1 σ (λ only σ', holder σ' ∧ (only = true → holders σ' v = [given])).
  Proof.
    intros ?. unfold is_only_handle. run (apply safe_load; public). intros ? σ1 [? ->].
    assert (Hholder : holder σ1) by (by eapply rely_holder). split; [done|].
    intros ?%bool_decide_eq_true. by apply only_handle.
  Qed.

  Lemma pfa_handle_retain_safe σ :
    holder σ → safe (pfa_handle_retain v) 1 σ (λ _ σ', holds σ' me v m).
  Proof.
    intros ?. apply safe_once. intros σ1 ?. split; [done|].
    assert (holder σ1) as [Hinv Hholds] by (by eapply rely_holder).
    destruct (holds_range _ _ _ _ Hinv Hholds). destruct Hholds as ([? Hcount] & ? & ?).
    exists (set_holders σ1 v (me :: holders σ1 v) (count_of σ1 v + 2)). split_and!; [done|..].
    - eapply (guarantee_holders _ _ v (me :: holders σ1 v) (count_of σ1 v + 2)); eauto with lia.
      intros h _ [? _]. split; [by right|simpl; lia].
    - split; [|done]. unfold counted. rewrite count_of_set. cbn. rewrite put_same.
      split; [left|simpl; lia].
  Qed.

  Notation last_grip := (Build_grip false true None false false).

  Lemma sub_handle_safe σ : owns = true → holder σ →
    safe (!SubHandle v) 1 σ (λ count σ', count = ONE_HANDLE → waiting last_grip σ').
  Proof.
    intros ??. apply safe_once. intros σ1 ?. split; [done|].
    assert (holder σ1) as [Hinv Hholds] by (by eapply rely_holder).
    destruct (holds_range _ _ _ _ Hinv Hholds). destruct Hholds as ([Hin Hcount] & ? & ?).
    pose proof Hin as [others Hothers]%elem_of_Permutation. rewrite Hothers in Hcount.
    simpl in Hcount.
    (* The last handle stays on the list until the count is 0. *)
    set (names := if decide (others = []) then [given] else others).
    assert (Hguarantee : guarantee σ1 (set_holders σ1 v names (count_of σ1 v - 2))).
    { eapply (guarantee_holders _ _ v names (count_of σ1 v - 2)); eauto with lia.
      intros h ? [Hh _]. rewrite Hothers, elem_of_cons in Hh. destruct Hh as [?|Hh]; [tauto|].
      unfold names. rewrite decide_False by (by eapply elem_of_not_nil). split; [done|lia]. }
    eexists. split_and!; [|done|]; [done|]. cbn [reply]. intros ?.
    destruct others; [|simpl in *; lia].
    split; auto; [apply Hguarantee|]. split; try done. split; [done|apply put_same].
  Qed.

  Lemma drop_safe K σ : waiting K σ → is_only K = true → safe (!StoreHandles v 0) 1 σ (λ _ _, True).
  Proof.
    intros ??. apply safe_once. intros σ1 ?.
    assert (waiting K σ1) as [? [_ [??] _ _] _ _ _] by (by eapply rely_waiting); [done|].
    destruct (guarantee_drop v σ1); [done..|]. split; [done|]. by eexists (set_holders _ _ _ _).
  Qed.

  Lemma claimed_drop K n σ : claimed K n σ → is_only K = true →
    safe (!StoreHandles v 0) 1 σ (λ _ σ',
      claimed (Build_grip false false None (has_trail K) false) n σ' ∧ holders σ' v = []).
  Proof.
    intros (M & (f & last & ? & ?) & ?) ?. run (by eapply turn_drop). intros ?? [??].
    split; [|done]. exists M. split; [by exists f, last|done].
  Qed.

  Lemma pfa_handle_release_safe σ :
    owns = true → holder σ → safe (pfa_handle_release v) 5 σ (λ _ _, True).
  Proof.
    intros ??. unfold pfa_handle_release.
    apply (safe_bind _ _ 2 _ _ (λ last σ', last = true → waiting last_grip σ')); [|lia|].
    { run (by apply is_only_handle_safe). intros [] σ1 [Hholder ?].
      - expose. intros _. destruct Hholder as (? & _ & ? & ?). split; auto. split; naive_solver.
      - run (by apply sub_handle_safe). intros count σ2 ?. expose. by rewrite bool_decide_eq_true. }
    intros ?? [] σ1 Hlast; [|done]. run (eapply is_leaf_claims; [by apply Hlast|done]).
    intros [] σ2 ?.
    - run (by eapply claimed_drop). intros _ σ3 [? _]. by run (by eapply head_abandon_safe).
    - run (by eapply drop_safe). done.
  Qed.

  Lemma pfa_rebase_retire_safe σ :
    holder σ → safe (pfa_rebase_retire v) (slots + 14) σ (λ _, holder).
  Proof.
    intros ?. unfold pfa_rebase_retire. set (K := Build_grip true false None false false).
    apply (safe_bind _ _ 4 _ _ (λ top σ',
      match top with Some n => claimed K n σ' | None => waiting K σ' end));
      [|lia|].
    { run (by apply (head_claim_leaf_safe K), holder_waiting). intros [] σ1 ?; [done|].
      by run (by eapply head_claim_idle_safe). }
    intros ?? [n|] σ1 Hclaimed; [|by eapply waiting_holder].
    destruct Hclaimed as (M & ? & ?). run (by eapply debt_incur_safe).
    intros _ σ0 (f & last & ? & ?). run (by eapply turn_load). intros history σ2 [? _].
    apply (safe_bind _ _ (slots + 4) _ _ (λ _, claimed K n)); [|lia|].
    - destruct history; [|exists M; split; [by exists f, last|done]].
      run (by eapply pfa_history_collect_safe). intros _ σ3 (f' & ? & Hfiled & _).
      exists M. split; [exists f', last; by rewrite Hfiled|done].
    - intros ?? _ σ3 ?. run (by eapply head_abandon_safe). auto.
  Qed.
End claiming.
