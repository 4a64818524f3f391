(* The writer's turn. Nobody else changes its fields, so its steps can be followed one by one. *)
From PFA.Store Require Export Logic.

(* What a call knows about handle counts, and whether it has seen a history. *)
Record grip := {
  is_counted : bool;     (* its handle is still counted *)
  is_only : bool;        (* it owns the version's only handle *)
  born : option (nat * bool);  (* a version with no holder, and whether its count is ONE_HANDLE *)
  has_trail : bool;
  is_quick : bool;       (* it has seen that one more entry would not fill the tail *)
}.

Section turn.
  Context {T : tuning} {C : caller} (v : nat).
  Implicit Types (f : fields) (g : ghost) (σ : state).

  Record gripped K σ : Prop := {
    gripped_counted : is_counted K = true → counted σ given v;
    gripped_only : is_only K = true → owns = true ∧ holders σ v = [given];
    gripped_trail : has_trail K = true → has_history σ = true;
    gripped_quick : is_counted K = true → is_quick K = true → S v < filed σ + TAIL;
  }.

  Record turn K f g σ : Prop := {
    turn_invariant : invariant σ;
    turn_writer : writer σ = Some me;
    turn_fields : fields_of σ = f;
    turn_ghost : ghost_of σ = g;
    turn_gripped : gripped K σ;
    turn_born w one : born K = Some (w, one) →
      (one = true → count_of σ w = ONE_HANDLE) ∧ free_cell σ (handles_of w);
  }.

  Lemma rely_gripped K σ σ' : rely σ σ' → gripped K σ → gripped K σ'.
  Proof.
    intros [_ Hcounted Honly _ _ ? _] [? Hmine ? Hquick].
    split; [|intros [??]%Hmine; split|..]; auto.
    - intros ?. apply Hcounted; auto.
    - by apply Honly.
    - intros ??. destruct (Hcounted given v) as (_ & _ & ? & _); auto.
      pose proof tail_is_plural. specialize (Hquick ltac:(done) ltac:(done)). lia.
  Qed.

  Lemma turn_unheld K f g σ σ' u : turn K f g σ → rely σ σ' → holders σ u = [] → holders σ' u = [].
  Proof. intros [] Hrely. by apply (keeps_turn _ _ _ _ _ Hrely me). Qed.

  Lemma rely_turn K f g σ σ' : rely σ σ' → turn K f g σ → turn K f g σ'.
  Proof.
    intros Hrely [???? ? Hborn].
    destruct (keeps_turn _ _ _ _ _ Hrely me) as (? & ? & ? & ? & Hcells); [done..|].
    split; [by eapply rely_invariant|congruence..|by eapply rely_gripped|].
    intros w one [? Hfree]%Hborn. split; [unfold count_of; by rewrite Hcells|].
    intros u ?. apply Hfree. auto.
  Qed.

  Lemma turn_sound K f g σ : turn K f g σ → sound f g.
  Proof. intros [[?] _ <- <- _ _]. done. Qed.

  Lemma turn_held K f g σ u : turn K f g σ → holders σ u ≠ [] → floor f ≤ u ≤ kept g.
  Proof. intros [[_ Hheld] _ <- <- _ _] ?. by apply Hheld. Qed.

  (* ---- Loads ---- *)

  Definition bare f := Build_store f junk 0 false.

  Lemma turn_load {B} (a : access B) K f g σ :
    turn K f g σ → (∀ s, effect a s = s ∧ has_room a s) →
    safe (!a) 1 σ (λ x σ', turn K f g σ' ∧ rely σ σ' ∧ x = reply a σ').
  Proof.
    intros ? Hload. apply safe_once. intros σ1 ?. destruct (Hload σ1) as [-> ?].
    assert (Hturn : turn K f g σ1) by (by eapply rely_turn).
    split; [split; [intros; apply Hturn|done]|].
    exists σ1. split_and!; try done. apply keeps_refl, Hturn.
  Qed.

  Lemma turn_load_field {B} (a : access B) K f g σ :
    turn K f g σ → (∀ s, effect a s = s ∧ has_room a s ∧ reply a s = reply a (bare s)) →
    safe (!a) 1 σ (λ x σ', turn K f g σ' ∧ x = reply a (bare f)).
  Proof.
    intros ? Hload. run (apply turn_load; [done|split; apply Hload]). intros ? σ1 (Hturn & _ & ->).
    split; [done|]. rewrite <-(turn_fields _ _ _ _ Hturn). apply Hload.
  Qed.

  Lemma is_dead_safe u K f g σ : turn K f g σ →
    safe (is_dead u) 1 σ (λ dead σ', turn K f g σ' ∧ rely σ σ' ∧ (dead = true → holders σ' u = [])).
  Proof.
    intros ?. unfold is_dead. run (by apply turn_load). intros ? σ1 (Hturn & ? & ->). expose.
    split_and!; [done..|]. intros Hzero%bool_decide_eq_true. apply dec_stable.
    by intros [_ ?]%(invariant_held _ (turn_invariant _ _ _ _ Hturn)).
  Qed.

  (* ---- Stores to the writer's fields ---- *)

  Lemma turn_change K f g f' g' σ :
    turn K f g σ → sound f' g' → advances f g f' g' → (mark f ≠ Idle → mark f' ≠ Idle) →
    settled g' ≤ settled g ∨ has_trail K = true → last_epoch g' = last_epoch g ∨ pins σ = 0 →
    (filed f' ≠ filed f → kept g `min` filed f ≤ filed f') →
    (∀ u, holders σ u ≠ [] → floor f ≤ u ≤ kept g →
       floor f' ≤ u ≤ kept g' ∧ meaning g' u = meaning g u ∧ (leaf f' u → leaf f u)) →
    guarantee σ (set_fields σ f' g' (Some me)) ∧ turn K f' g' (set_fields σ f' g' (Some me)).
  Proof.
    intros [Hinv Hwriter <- <- [Hcounted ?? Hquick] ?] ?? Hmark Hsettled ?? Hheld.
    assert (Hguarantee : guarantee σ (set_fields σ f' g' (Some me))); [|split; [done|]].
    { apply guarantee_fields; auto.
      - apply Hmark. pose proof (invariant_turn _ Hinv) as Hturn. by rewrite Hwriter in Hturn.
      - intros Hnone. pose proof (invariant_history _ Hinv Hnone).
        destruct Hsettled; [lia|]. rewrite Hnone in *. naive_solver.
      - intros u Hu. destruct (Hheld u) as (? & ? & ?); [done|by apply Hinv|].
        rewrite Hwriter. naive_solver. }
    split; try done; [apply Hguarantee|]. split; try done. intros Hmine ?%Hquick; [|done].
    destruct (held_range σ v); [done|by eapply counted_held, Hcounted|].
    pose proof tail_is_plural. cbn. lia.
  Qed.

  Lemma turn_write w g' K f g σ : let f' := written w f in
    turn K f g σ → sound f' g' → advances f g f' g' → has_room (Write w) (bare f) →
    (mark f ≠ Idle → mark f' ≠ Idle) →
    settled g' ≤ settled g ∨ has_trail K = true → last_epoch g' = last_epoch g →
    (filed f' ≠ filed f → kept g `min` filed f ≤ filed f') →
    (∀ u, holders σ u ≠ [] → floor f ≤ u ≤ kept g →
       floor f' ≤ u ≤ kept g' ∧ meaning g' u = meaning g u ∧ (leaf f' u → leaf f u)) →
    safe (!Write w) 1 σ (λ _, turn K f' g').
  Proof.
    intros f' ???????? Hheld. apply safe_once. intros σ1 ?.
    assert (Hturn : turn K f g σ1) by (by eapply rely_turn).
    destruct (turn_change K f g f' g' σ1); auto.
    { intros u ?. apply Hheld. eauto using turn_unheld. }
    destruct Hturn as [_ ? <- _ _ _]. split; [split; [done|by destruct w]|].
    by eexists (set_fields σ1 _ _ _).
  Qed.

  Lemma put_slot {A} (ring : nat → A) base e e' x :
    base < e < base + slots → base < e' < base + slots → e' ≠ e →
    put ring (slot e) x (slot e') = ring (slot e').
  Proof. intros. apply put_other. intros ?%(slot_injective base); lia. Qed.

  (* A store to a ring, in a slot that no reader depends on. *)
  Definition unseen w f g :=
    match w with
    | StoreIndex e _ | StoreOld e _ => intact g < e < floor f + slots
    | StoreLink e _ _ | StoreRank e _ => filed f ≤ chained g < e ∧ floor f < e < floor f + slots
    | _ => False
    end.

  Lemma turn_unseen w K f g σ :
    turn K f g σ → unseen w f g → safe (!Write w) 1 σ (λ _, turn K (written w f) g).
  Proof.
    intros Hturn Hw. destruct (turn_sound _ _ _ _ Hturn) as [Horder Htrail Hlinks Hlogs Hvalues].
    assert (Hentries : ∀ e, floor f < e ≤ intact g →
      entry_index (written w f) e = entry_index f e ∧ entry_old (written w f) e = entry_old f e).
    { intros e ?.
      destruct w; try done; cbn in Hw; split; try done; apply (put_slot _ (floor f)); lia. }
    assert (Hchain : ∀ e, floor f < e ≤ chained g →
      link_of (written w f) e = link_of f e ∧ rank_of (written w f) e = rank_of f e).
    { intros e ?.
      destruct w; try done; cbn in Hw; split; try done; apply (put_slot _ (floor f)); lia. }
    assert (Hfloor : floor (written w f) = floor f) by (by destruct w).
    assert (kept g ≤ settled g ≤ intact g ∧ floor f ≤ kept g ∧ covered g ≤ chained g ≤ intact g ∧
            floor f ≤ top f ≤ intact g) by lia.
    eapply turn_write; [done|..|by destruct w|by left|done|by destruct w|by destruct w].
    - split; [by destruct w|clear Horder; rewrite ?Hfloor..].
      + intros e ?. destruct (Hentries e) as [-> ->]; auto.
      + eapply links_frame; [done|lia..|]. intros e ?. split; [apply Hentries|apply Hchain]; lia.
      + replace (logs (written w f)) with (logs f) by (by destruct w).
        eapply logs_frame; [done|lia..|]. intros e ?. apply Hentries. lia.
      + intros i Hnone. replace (values (written w f)) with (values f) by (by destruct w).
        apply Hvalues. intros e ?. destruct (Hentries e) as [<- _]; [lia|auto].
    - split_and!; [by destruct w..|]. intros _.
      split; rewrite ?Hfloor; [by destruct w|done|apply Hchain].
    - clear Horder. destruct w; try done; cbn in *; lia.
  Qed.

  (* A store that only moves a bound. *)
  Definition is_bound w :=
    match w with
    | StoreHead _ Busy | StoreFloor _ | StoreLimit _ | StoreFiled _ | StoreQuickLimit _
    | StoreEpoch _ | StoreReserveShift _ | StoreDebt _ => True
    | _ => False
    end.

  Lemma turn_bound w g' K f g σ : let f' := written w f in
    turn K f g σ → is_bound w → meaning g' = meaning g →
    (ordered f g → ordered f' g' ∧ floor f ≤ floor f' ∧ kept g' = kept g ∧ settled g' ≤ settled g ∧
       intact g' ≤ intact g ∧ chained g' ≤ chained g `max` floor f' ∧
       covered g ≤ covered g' ≤ covered g `max` floor f' ∧ last_epoch g' = last_epoch g ∧
       kept g `min` filed f ≤ filed f' ∧
       (epoch f < epoch f' ∨
        epoch f' = epoch f ∧ settled g ≤ settled g' ∧ peak g ≤ peak g' ∧ intact g ≤ intact g' ∧
        chained g ≤ chained g' ∧ filed f `min` peak g ≤ filed f' `min` peak g')) →
    settled g' = settled g ∨ (∀ i, values f i = meaning g (kept g) i) →
    floor f' = floor f ∨ (∀ u, u < floor f' → holders σ u = []) →
    safe (!Write w) 1 σ (λ _, turn K f' g').
  Proof.
    intros f' Hturn Hw Hmeaning Hbounds Hsettled Hfloor.
    destruct (turn_sound _ _ _ _ Hturn) as [Horder Htrail Hlinks Hlogs Hvalues].
    destruct (Hbounds Horder) as (Horder' & ? & Hkept & ? & ? & ? & ? & ? & ? & Hepoch).
    clear Hbounds Horder.
    assert (entry_index f' = entry_index f ∧ entry_old f' = entry_old f ∧ link_of f' = link_of f ∧
            rank_of f' = rank_of f ∧ logs f' = logs f ∧ values f' = values f)
      as (Hindex & Hold & Hlink & Hrank & Hlog & Hvalue) by (by destruct w).
    eapply turn_write; fold f';
      [done|..|by destruct w|by destruct w as [|? []| | | | | | | | | | | |]|by left|done|done|].
    - split; [done|clear Horder' Hepoch;
        rewrite ?Hindex, ?Hold, ?Hlink, ?Hrank, ?Hlog, ?Hvalue, ?Hmeaning, ?Hkept..].
      + intros e ?. apply Htrail. lia.
      + by eapply links_frame.
      + by eapply logs_frame.
      + destruct Hsettled as [->|?]; auto.
    - clear Horder'. split_and!; [lia..|]. intros ?.
      split; [lia|by rewrite Hindex, Hold|by rewrite Hlink].
    - clear Horder' Hepoch. intros u ??. rewrite Hmeaning. split_and!; [|lia|done|].
      + destruct Hfloor as [?|Hdead]; [lia|]. apply Nat.nlt_ge. auto.
      + by destruct w as [|? []| | | | | | | | | | | |].
  Qed.

  (* ---- Handle counts ---- *)

  Definition with_born K w := Build_grip (is_counted K) (is_only K) w (has_trail K) (is_quick K).

  Lemma turn_conceive w K f g σ :
    turn K f g σ → kept g < w < floor f + slots → turn (with_born K (Some (w, false))) f g σ.
  Proof.
    intros [Hinv ? <- <- [????] _] ?. split; try done. intros ?? [= <- <-]. split; [done|].
    intros u Hu.
    destruct (held_range _ _ Hinv Hu). apply (cells_apart σ); [done..|lia|lia].
  Qed.

  Lemma turn_count w one count K f g σ :
    turn K f g σ → born K = Some (w, one) → v < w → floor f ≤ w < floor f + slots →
    safe (!StoreHandles w count) 1 σ (λ _,
      turn (with_born K (Some (w, bool_decide (count = ONE_HANDLE)))) f g).
  Proof.
    intros ????. apply safe_once. intros σ1 ?.
    assert (turn K f g σ1) as [Hinv ? <- <- [Hcounted Honly ??] Hborn] by (by eapply rely_turn).
    destruct (Hborn w one) as [_ Hfree]; [done|].
    assert (Hnil : holders σ1 w = []) by (apply dec_stable; by intros ?%Hfree).
    split; [done|]. exists (set_holders σ1 w [] count).
    assert (Hguarantee : guarantee σ1 (set_holders σ1 w [] count)).
    { apply (guarantee_holders _ _ w [] count); eauto; [done|]. by intros h _ ?%counted_held. }
    split_and!; [done..|]. split; try done; [apply Hguarantee|split; try done|]; cbn.
    - intros Hmine%Hcounted. unfold counted.
      rewrite count_of_other; [|eauto using counted_held with lia..].
      cbn. by rewrite put_other by lia.
    - by rewrite put_other by lia.
    - intros ?? [= <- <-]. split; [intros ->%bool_decide_eq_true; apply put_same|]. intros u. cbn.
      unfold put. case_decide; auto.
  Qed.

  Lemma guarantee_drop σ : invariant σ → owns = true → holders σ v = [given] →
    has_room (StoreHandles v 0) σ ∧ guarantee σ (set_holders σ v [] 0).
  Proof.
    intros Hinv ? Honly. destruct (held_range σ v); [done|by rewrite Honly|]. split; [cbn; lia|].
    apply (guarantee_holders _ _ v [] 0); [done|lia|left; rewrite Honly; left|done| |eauto].
    intros h ? [Hin _]. rewrite Honly, elem_of_list_singleton in Hin. tauto.
  Qed.

  Lemma turn_drop K f g σ : turn K f g σ → is_only K = true →
    safe (!StoreHandles v 0) 1 σ (λ _ σ',
      turn (Build_grip false false None (has_trail K) false) f g σ' ∧ holders σ' v = []).
  Proof.
    intros ??. apply safe_once. intros σ1 ?.
    assert (turn K f g σ1) as [? ? ? ? [_ [??] ? _] _] by (by eapply rely_turn); [done|].
    destruct (guarantee_drop σ1) as [? Hguarantee]; [done..|]. split; [done|].
    exists (set_holders σ1 v [] 0). split_and!; [done..| |apply put_same]. split; try done.
    apply Hguarantee.
  Qed.
End turn.

(* Follows a load of one of the writer's fields. *)
Ltac load_field :=
  run (eapply turn_load_field;
    [eassumption|intros ?; split_and!; [reflexivity|exact I|reflexivity]]);
  match goal with H : turn _ _ _ _ _ |- _ => clear H; intros ? ? [H ->] end;
  cbn [reply bare fields_of].

(* Follows a call that leaves the turn in a new state. *)
Tactic Notation "next" tactic3(prove) :=
  run prove;
    [..|match goal with H : turn _ _ _ _ _ |- _ => clear H; intros ? ? H; cbv beta in H end].

Ltac bounds :=
  cbn [written level floor top filed limit quick_limit epoch meaning kept settled peak intact
                    covered chained last_epoch unseen].
