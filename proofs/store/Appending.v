(* Appending an entry, raising the floor, and filing a batch. *)
From PFA.Store Require Export Turn.

Section appending.
  Context {T : tuning} {C : caller} (v : nat).
  Implicit Types (f : fields) (g : ghost) (σ : state).
  Notation turn := (turn v).

  Lemma trail_append_safe i x K f M n k last σ :
    turn K f (level M n k last) σ → has_trail K = true → S n < floor f + slots →
    n < filed f + TAIL → filed f ≤ k →
    safe (trail_append (S n) i x) 5 σ (λ _ σ', ∃ f',
      turn K f' (level (put M (S n) (put (M n) i x)) (S n) k last) σ' ∧
      filed f' = filed f ∧ floor f' = floor f).
  Proof.
    intros Hturn ????. unfold trail_append. load_field.
    next (eapply turn_unseen; [done|bounds; lia]). next (eapply turn_unseen; [done|bounds; lia]).
    set (f1 := written (StoreIndex _ _) _) in *. set (M' := put M _ _).
    assert (Hindex : entry_index f1 (S n) = i) by apply put_same.
    assert (Hold : entry_old f1 (S n) = values f1 i) by apply put_same.
    change (floor f) with (floor f1) in *. change (filed f) with (filed f1) in *. clearbody f1.
    destruct (turn_sound _ _ _ _ _ Hturn) as [Horder Htrail Hlinks Hlogs Hvalues].
    cbn in Horder, Htrail, Hlinks, Hlogs, Hvalues.
    assert (Hnow : ∀ j, values f1 j = M n j) by (intros; apply Hvalues; intros ?; lia).
    assert (Htrail' : trail_ok (floor f1) (S n) (entry_index f1) (entry_old f1) M').
    { intros e ?. unfold M'. rewrite (put_other _ _ (e - 1)) by lia.
      destruct (decide (e = S n)) as [->|]; [|rewrite put_other by done; apply Htrail; lia].
      rewrite put_same, Hindex, Hold. replace (S n - 1) with n by lia. auto using put_other. }
    next (eapply (turn_write _ _ (Build_ghost M' n (S n) (S n) (S n) k k last)); try done;
      [..|by right|]).
    { split; [bounds; lia|done..|]. intros j _. cbn. unfold M'. by rewrite put_other by lia. }
    { split_and!; [done..|]. split; [bounds; lia|done..]. }
    { bounds. intros u _ ?. split_and!; [lia..|apply put_other; lia|intros [= ?]; lia]. }
    next (eapply (turn_write _ _ (level M' (S n) k last)); try done; [..|by right|]).
    { split; [bounds; lia|done..|]. intros j _. cbn. unfold M'. rewrite put_same. unfold put.
      by case_decide. }
    { bounds. intros u _ ?. split_and!; done || lia. }
    eauto.
  Qed.

  (* ---- The floor ---- *)

  Lemma pass_dead_safe K f g rounds : ∀ from σ,
    turn K f g σ → (∀ u, u < from → holders σ u = []) →
    safe (pass_dead from rounds) rounds σ (λ to σ',
      turn K f g σ' ∧ from ≤ to ≤ from + rounds ∧ ∀ u, u < to → holders σ' u = []).
  Proof.
    induction rounds as [|rounds IH]; intros from σ ? Hbelow; cbn [pass_dead].
    { expose. auto with lia. }
    run (by eapply is_dead_safe). intros dead σ1 (? & ? & Hdead).
    assert (∀ u, u < from → holders σ1 u = []) by eauto using turn_unheld.
    destruct dead; [|expose; auto with lia]. run (apply IH; [done|]).
    - intros u ?. destruct (decide (u = from)) as [->|]; auto with lia.
    - intros to σ2 (? & ? & ?). auto with lia.
  Qed.

  Lemma pfa_history_collect_safe K f M n k last σ : turn K f (level M n k last) σ →
    safe (pfa_history_collect n) (slots + 4) σ (λ _ σ', ∃ f',
      turn K f' (level M n k last) σ' ∧ filed f' = filed f ∧ floor f ≤ floor f').
  Proof.
    intros Hturn. unfold pfa_history_collect, pfa_history_forget. load_field.
    assert (floor f ≤ n < floor f + slots).
    { destruct (turn_sound _ _ _ _ _ Hturn) as [Horder]. cbn in Horder. lia. }
    eapply (safe_bind _ _ slots);
      [eapply safe_last; [eapply pass_dead_safe; [done|]|lia|exact (λ _ _ H, H)]|lia|].
    { intros u ?. apply dec_stable. intros ?%(turn_held _ _ _ _ _ _ Hturn). lia. }
    clear Hturn. intros ?? to σ1 (Hturn & ? & ?).
    next (eapply (turn_bound _ _ (level M n k last)); [done..|bounds; lia|by left|by right]).
    load_field. next (eapply (turn_bound _ _ (level M n k last));
            [done..|bounds; unfold version_limit; lia|by left|by left]).
    eexists. split; [done|]. bounds. lia.
  Qed.

  (* ---- The logs ---- *)

  Lemma skip_and_rank_safe previous K f g σ : turn K f g σ →
    safe (skip_and_rank (floor f) previous) 4 σ (λ result σ',
      turn K f g σ' ∧ result = chosen (floor f) (link_of f) (rank_of f) previous).
  Proof.
    intros Hturn. unfold skip_and_rank, chosen.
    destruct (decide (floor f < previous)); [|expose; by rewrite decide_False by tauto].
    load_field. load_field.
    destruct (decide (floor f < _)); [|expose; by rewrite decide_False by tauto].
    load_field. destruct (decide (_ = _)); [|expose; by rewrite decide_False by tauto].
    load_field. expose. by rewrite decide_True.
  Qed.

  (* The logs hold the entries up to k. Those up to the floor are passed over, so k may be lower
     than the entry before the one that is being filed. *)
  Lemma file_entry_safe from K f M n k last σ :
    turn K f (level M n k last) σ → from = k `max` floor f → from < n → filed f ≤ k →
    safe (file_entry (floor f) (S from) (entry_index f (S from))) 8 σ (λ _ σ', ∃ f',
      turn K f' (level M n (S from) last) σ' ∧ filed f' = filed f ∧ floor f' = floor f).
  Proof.
    intros Hturn ???. unfold file_entry. load_field.
    run (by eapply skip_and_rank_safe). clear Hturn. intros ? σ1 [Hturn ->].
    destruct (turn_sound _ _ _ _ _ Hturn) as [Horder _ Hlinks Hlogs _].
    cbn in Horder, Hlinks, Hlogs.
    assert (Hroom : n < floor f + slots) by lia. clear Horder.
    apply (links_frame _ (floor f) _ from _ (entry_index f) _ (link_of f) _ (rank_of f)) in Hlinks;
      [|done || lia..].
    apply (logs_frame _ (floor f) _ from _ (entry_index f)) in Hlogs; [|done || lia..].
    pose proof (chosen_linked _ _ _ _ _ _ Hlinks Hlogs ltac:(lia)) as Hlinked. cbv zeta in Hlinked.
    destruct (chosen _ _ _ _) as [skip rank]. cbn [fst snd] in *.
    next (eapply turn_unseen; [done|bounds; lia]). next (eapply turn_unseen; [done|bounds; lia]).
    set (f1 := written (StoreLink _ _ _) _) in *.
    assert (Hsame :
      ∀ e, floor f < e < S from → link_of f1 e = link_of f e ∧ rank_of f1 e = rank_of f e).
    { intros e ?. split; apply (put_slot _ (floor f)); lia. }
    assert (Hlinks' : links_ok (floor f) (S from) (entry_index f) (link_of f1) (rank_of f1)).
    { intros e ?. destruct (decide (e = S from)) as [->|].
      - rewrite (put_same _ _ _ : link_of f1 (S from) = _),
          (put_same _ _ _ : rank_of f1 (S from) = _).
        eapply linked_frame; [|done|lia|done..]. by replace (S from - 1) with from by lia.
      - eapply (links_frame _ _ from from); [done|lia..| |lia]. intros e' ?.
        split; [done|apply Hsame; lia]. }
    destruct (turn_sound _ _ _ _ _ Hturn) as [Horder ? _ _ ?]. cbn in Horder.
    next (eapply (turn_write _ _ (level M n (S from) last)); try done; [..|by left]).
    { split; [cbn; lia|done|done|by apply logs_file|done]. }
    { split_and!; [done..|]. split; [cbn; lia|done..]. }
    eauto.
  Qed.

  Lemma file_entries_safe K M n last rounds : ∀ from f k σ,
    turn K f (level M n k last) σ → from = k `max` floor f → from + rounds ≤ n → filed f ≤ k →
    safe (file_entries (floor f) from rounds) (9 * rounds) σ (λ _ σ', ∃ f' k',
      turn K f' (level M n k' last) σ' ∧ filed f' = filed f ∧ from + rounds = k' `max` floor f').
  Proof.
    induction rounds as [|rounds IH]; intros from f k σ Hturn ???; cbn [file_entries].
    { exists f, k. auto with lia. }
    load_field. run (eapply file_entry_safe; [done..|lia|done]).
    intros _ σ1 (f' & ? & Hfiled & Hfloor).
    rewrite <-Hfloor. run (eapply IH; [done|lia..]). intros _ σ2 (f'' & k' & ? & ? & ?).
    exists f'', k'. auto with lia.
  Qed.

  (* The store is as a writer must leave it: level, and with room in the tail. *)
  Definition ready K M n σ := ∃ f last, turn K f (level M n (filed f) last) σ ∧ n < filed f + TAIL.

  Lemma tidy_if_full_safe K f M n last σ : turn K f (level M n (filed f) last) σ →
    safe (tidy_if_full n) (slots + 9 * TAIL + 8) σ (λ _, ready K M n).
  Proof.
    intros Hturn. unfold tidy_if_full, pfa_log_file_tail. load_field. pose proof tail_is_plural.
    assert (Hhalf : TAIL `div` 2 < TAIL) by (apply Nat.div_lt; lia). revert Hhalf.
    generalize (TAIL `div` 2). intros half ?. case_decide; [|exists f, last; auto with lia].
    run (by eapply pfa_history_collect_safe). clear Hturn. intros _ σ1 (f1 & Hturn & Hsame & _).
    rewrite <-Hsame in Hturn. load_field. load_field. set (from := filed f1 `max` floor f1).
    assert (from ≤ n ≤ from + TAIL).
    { destruct (turn_sound _ _ _ _ _ Hturn) as [Horder]. cbn in Horder. lia. }
    case_decide.
    - run (eapply file_entries_safe; [done|done|lia|done]). clear Hturn.
      intros _ σ2 (f2 & k & Hturn & ? & ?).
      assert (filed f2 ≤ n ∧ n = k `max` floor f2) as Hfiled by lia.
      next (eapply (turn_bound _ _ (level M n n last));
        [done..|clear -Hfiled; bounds; lia|by left|by left]).
      eexists _, last. split; [exact Hturn|]. bounds. lia.
    - next (eapply (turn_bound _ _ (level M n from last));
        [done..|clear; bounds; lia|by left|by left]).
      eexists _, last. split; [exact Hturn|]. bounds. lia.
  Qed.

  Lemma quick_limit_renew_safe K f g σ : turn K f g σ →
    safe quick_limit_renew 3 σ (λ _ σ', ∃ quick,
      turn K (written (StoreQuickLimit quick) f) g σ' ∧ quick < filed f + TAIL).
  Proof.
    intros Hturn. unfold quick_limit_renew. load_field. load_field.
    set (quick := if hooked then _ else _).
    assert (quick ≤ limit f ∧ quick < filed f + TAIL).
    { pose proof tail_is_plural. unfold quick. destruct hooked; lia. }
    clearbody quick. next (eapply (turn_bound _ _ g); [done..|bounds; lia|by left|by left]).
    exists quick. tauto.
  Qed.

  (* ---- The debt, on which no answer depends ---- *)

  Definition is_debt w := match w with StoreReserveShift _ | StoreDebt _ => True | _ => False end.

  Lemma store_debt_safe w K M n σ :
    ready K M n σ → is_debt w → safe (!Write w) 1 σ (λ _, ready K M n).
  Proof.
    intros (f & last & Hturn & ?) ?. destruct w; try done.
    all: next (eapply (turn_bound _ _ (level M n (filed f) last));
                 [done..|bounds; lia|by left|by left]).
    all: eexists _, last; by split; [exact Hturn|].
  Qed.

  Lemma ready_load {B} (a : access B) K M n σ :
    ready K M n σ → (∀ s, effect a s = s ∧ has_room a s) → safe (!a) 1 σ (λ _, ready K M n).
  Proof.
    intros (f & last & ? & ?) ?. run (by eapply turn_load). intros ? σ1 [? _]. by exists f, last.
  Qed.

  Lemma debt_repay_safe changes K M n σ :
    ready K M n σ → safe (debt_repay changes) 2 σ (λ _, ready K M n).
  Proof.
    intros ?. unfold debt_repay. run (by eapply ready_load). intros ? σ1 ?. case_decide; [|done].
    by run (by eapply store_debt_safe).
  Qed.

  Lemma debt_incur_safe K M n σ : ready K M n σ → safe debt_incur 4 σ (λ _, ready K M n).
  Proof.
    intros ?. unfold debt_incur. run (by eapply ready_load). intros ? σ1 ?.
    case_decide; [by run (by eapply store_debt_safe)|]. run (by eapply ready_load). intros ? σ2 ?.
    run (by eapply store_debt_safe). intros _ σ3 ?. by run (by eapply store_debt_safe).
  Qed.
End appending.
