(* What a store keeps true between any two steps, and what one call's steps keep for the others.

   The proof adds ghost state to a store. The model has none, so no step can depend on it. *)
From PFA.Store Require Export Skips.

(* The writer's ghost state. Between turns, the first four bounds are the top and the next two are
   `filed`. An append raises them one by one, and a rewind lowers them one by one. *)
Record ghost := {
  meaning : nat → nat → nat;  (* each version's elements *)
  kept : nat;                 (* no higher version has a handle *)
  settled : nat;              (* the values show no higher entry *)
  peak : nat;                 (* the highest top in this epoch *)
  intact : nat;               (* the entries up to this one are as they were written *)
  covered : nat;              (* the logs hold the entries up to this one *)
  chained : nat;              (* the links up to this one are as they were written *)
  last_epoch : nat;           (* the epoch gets no higher while there is a pin *)
}.

Record state := {
  memory :> store;
  ghost_of :> ghost;
  writer : option nat;        (* the call whose turn it is *)
  holders : nat → list nat;   (* each version's handles, by name *)
  pinners : list nat;
}.

Definition level meaning top filed last := Build_ghost meaning top top top top filed filed last.

Local Set Warnings "-inconsistent-scopes".
Notation ordered f g := (
  floor f ≤ kept g ≤ settled g ∧ settled g ≤ top f ≤ peak g ∧ peak g ≤ intact g < floor f + slots ∧
  peak g ≤ filed f + TAIL ∧ filed f `min` peak g ≤ covered g ≤ chained g ∧ chained g ≤ intact g ∧
  limit f < floor f + slots ∧ epoch f ≤ last_epoch g ≤ epoch f + 3 ∧
  quick_limit f < floor f + slots ∧
  (quick_limit f < filed f + TAIL ∨ covered g < chained g ∧ kept g ≤ filed f)) (only parsing).

Global Arguments slot : simpl never.
Global Arguments handles_of : simpl never.
Global Arguments Nat.mul : simpl never.

Section invariant.
  Context {T : tuning}.
  Implicit Types (f : fields) (g : ghost) (σ : state).

  Lemma slot_injective base a b :
    base ≤ a < base + slots → base ≤ b < base + slots → slot a = slot b → a = b.
  Proof.
    unfold slot. intros ???. pose proof (Nat.div_mod_eq a slots).
    pose proof (Nat.div_mod_eq b slots).
    destruct (Nat.lt_total (a `div` slots) (b `div` slots)) as [?|[?|?]]; nia.
  Qed.

  Lemma slot_bound a : slot a < slots.
  Proof. apply Nat.mod_upper_bound. pose proof slots_positive. lia. Qed.

  Lemma handles_of_injective base a b :
    base ≤ a < base + slots → base ≤ b < base + slots → handles_of a = handles_of b → a = b.
  Proof.
    unfold handles_of. pose proof (slot_bound a). pose proof (slot_bound b). intros ??.
    repeat case_decide; [lia..|]. by apply (slot_injective base).
  Qed.

  Definition trail_ok (floor to : nat) (index old : nat → nat) (meaning : nat → nat → nat) :=
    ∀ e, floor < e ≤ to →
      old e = meaning (e - 1) (index e) ∧ ∀ i, index e ≠ i → meaning e i = meaning (e - 1) i.

  Lemma trail_untouched floor to index old meaning i a b :
    trail_ok floor to index old meaning → floor ≤ a ≤ b → b ≤ to → untouched index i a b →
    meaning b i = meaning a i.
  Proof.
    intros Htrail [? Hab]. induction Hab as [|b ? IH]; intros ? Hnone; [done|].
    rewrite <-IH by (lia || (intros ??; apply Hnone; lia)).
    destruct (Htrail (S b)) as [_ ->]; [lia|f_equal; lia|apply Hnone; lia].
  Qed.

  Record sound f g : Prop := {
    sound_order : ordered f g;
    sound_trail : trail_ok (floor f) (intact g) (entry_index f) (entry_old f) (meaning g);
    sound_links : links_ok (floor f) (chained g) (entry_index f) (link_of f) (rank_of f);
    sound_logs : logs_ok (floor f) (covered g) (entry_index f) (logs f);
    sound_values : ∀ i, untouched (entry_index f) i (kept g) (settled g) →
                        values f i = meaning g (kept g) i;
  }.

  Lemma values_right f g v i :
    sound f g → floor f ≤ v ≤ kept g → untouched (entry_index f) i v (settled g) →
    values f i = meaning g v i.
  Proof.
    intros [? Htrail _ _ Hvalues] ? Hnone. rewrite Hvalues by (intros ??; apply Hnone; lia).
    eapply trail_untouched; [done|lia..|]. intros ??. apply Hnone. lia.
  Qed.

  Lemma old_right f g v e :
    sound f g → floor f ≤ v < e → e ≤ intact g →
    untouched (entry_index f) (entry_index f e) v (e - 1) →
    entry_old f e = meaning g v (entry_index f e).
  Proof.
    intros [_ Htrail _ _ _] ???. destruct (Htrail e) as [-> _]; [lia|].
    eapply trail_untouched; [done|lia..|done].
  Qed.

  Definition quiet f g :=
    g = level (meaning g) (top f) (filed f) (last_epoch g) ∧ top f < filed f + TAIL.

  Record invariant σ : Prop := {
    invariant_sound : sound σ σ;
    invariant_held v : holders σ v ≠ [] → floor σ ≤ v ≤ kept σ ∧ count_of σ v ≠ 0;
    invariant_turn : match writer σ with None => quiet σ σ | Some _ => mark σ ≠ Idle end;
    invariant_pins : pins σ = length (pinners σ);
    invariant_history : has_history σ = false → settled σ = 0;
    invariant_first : floor σ = 0 → handles σ 0 = 0;
  }.

  Definition leaf f v := (top f, mark f) = (v, Leaf).

  Definition counted σ (name v : nat) :=
    name ∈ holders σ v ∧ count_of σ v = 2 * length (holders σ v) + 1.

  (* A handle that can be used. *)
  Definition holds σ (name v : nat) (elements : nat → nat) :=
    counted σ name v ∧ meaning σ v = elements ∧ (leaf σ v → writer σ = None).

  Definition free_cell σ (cell : nat) := ∀ v, holders σ v ≠ [] → handles_of v ≠ cell.

  (* Within an epoch, all that a reader depends on only grows. *)
  Record extends f g f' g' : Prop := {
    extends_order : settled g ≤ settled g' ∧ peak g ≤ peak g' ∧ intact g ≤ intact g' ∧
                    chained g ≤ chained g' ∧ filed f `min` peak g ≤ filed f' `min` peak g';
    extends_entries e : floor f' < e ≤ intact g →
      entry_index f' e = entry_index f e ∧ entry_old f' e = entry_old f e;
    extends_links e : floor f' < e ≤ chained g → link_of f' e = link_of f e;
  }.

  Definition advances f g f' g' :=
    floor f ≤ floor f' ∧ epoch f ≤ epoch f' ∧ (epoch f' = epoch f → extends f g f' g').

  Lemma advances_refl f g : advances f g f g.
  Proof. by repeat split. Qed.

  Lemma advances_trans f g f' g' f'' g'' :
    advances f g f' g' → advances f' g' f'' g'' → advances f g f'' g''.
  Proof.
    intros (? & ? & H1) (? & ? & H2). split_and!; [lia..|]. intros ?.
    destruct H1 as [? Hentries Hlinks], H2 as [? Hentries' Hlinks']; try lia. split; [lia|..].
    - intros e ?. destruct (Hentries e) as [<- <-]; [lia|]. apply Hentries'. lia.
    - intros e ?. rewrite Hlinks', Hlinks by lia. done.
  Qed.

  Definition steady σ σ' v :=
    meaning σ' v = meaning σ v ∧ (filed σ' < filed σ → v ≤ filed σ') ∧
    (leaf σ' v → leaf σ v ∧ (writer σ = None → writer σ' = None)).

  (* From σ to σ', nothing is done to the `shared` handles, nothing is done through the `owned`
     ones, and nothing is taken from the `running` calls. *)
  Record keeps (shared owned running : nat → Prop) σ σ' : Prop := {
    keeps_invariant : invariant σ';
    keeps_counted h v : shared h → counted σ h v → counted σ' h v ∧ steady σ σ' v;
    keeps_only h v : owned h → holders σ v = [h] → holders σ' v = [h] ∧ steady σ σ' v;
    keeps_turn c : running c → writer σ = Some c →
      writer σ' = Some c ∧ fields_of σ' = σ ∧ ghost_of σ' = σ ∧
      (∀ v, holders σ v = [] → holders σ' v = []) ∧
      (∀ cell, free_cell σ cell → handles σ' cell = handles σ cell);
    keeps_pin c : running c → c ∈ pinners σ → c ∈ pinners σ' ∧ last_epoch σ' = last_epoch σ;
    keeps_history : has_history σ = true → has_history σ' = true;
    keeps_advances : advances σ σ σ' σ';
  }.

  Lemma steady_trans σ σ' σ'' v : steady σ σ' v → steady σ' σ'' v → steady σ σ'' v.
  Proof. intros (? & ? & ?) (? & ? & ?). split_and!; [congruence|lia|tauto]. Qed.

  Lemma steady_same σ σ' v :
    fields_of σ' = σ → ghost_of σ' = σ → writer σ' = writer σ → steady σ σ' v.
  Proof. unfold steady. intros -> -> ->. auto with lia. Qed.

  Lemma keeps_refl P O C σ : invariant σ → keeps P O C σ σ.
  Proof. split; auto using advances_refl, steady_same. Qed.

  Lemma keeps_trans P O C σ σ' σ'' : keeps P O C σ σ' → keeps P O C σ' σ'' → keeps P O C σ σ''.
  Proof.
    intros [_ Hc Ho Ht Hp ??] [? Hc' Ho' Ht' Hp' ??]. split; eauto using advances_trans.
    - intros h v ??. destruct (Hc h v); [done..|]. destruct (Hc' h v); eauto using steady_trans.
    - intros h v ??. destruct (Ho h v); [done..|]. destruct (Ho' h v); eauto using steady_trans.
    - intros c ??. destruct (Ht c) as (? & ? & ? & Hempty & Hcells); [done..|].
      destruct (Ht' c) as (? & ? & ? & ? & Hcells'); [done..|].
      split_and!; [congruence..|by auto|]. intros cell Hfree. rewrite Hcells'; [by auto|].
      intros v ?. apply Hfree. auto.
    - intros c ??. destruct (Hp c) as [??]; [done..|]. destruct (Hp' c); [done..|].
      split; congruence.
  Qed.

  Lemma keeps_fewer (P O C P' O' C' : nat → Prop) σ σ' :
    keeps P O C σ σ' → (∀ x, P' x → P x) → (∀ x, O' x → O x) → (∀ x, C' x → C x) →
    keeps P' O' C' σ σ'.
  Proof. intros [] ???. split; eauto. Qed.

  Lemma keeps_holds P O C σ σ' h v m : keeps P O C σ σ' → P h → holds σ h v m → holds σ' h v m.
  Proof.
    intros Hkeeps ? (? & <- & ?).
    destruct (keeps_counted _ _ _ _ _ Hkeeps h v) as (? & ? & _ & ?); auto.
    split; tauto.
  Qed.

  Lemma counted_held σ h v : counted σ h v → holders σ v ≠ [].
  Proof. intros [Hin _] Hnil. rewrite Hnil in Hin. by apply elem_of_nil in Hin. Qed.

  Lemma held_range σ v :
    invariant σ → holders σ v ≠ [] → floor σ ≤ v ≤ kept σ ∧ v ≤ top σ < floor σ + slots.
  Proof. intros [[? _ _ _ _] Hheld _ _ _ _] ?%Hheld. lia. Qed.

  Lemma holds_range σ h v m :
    invariant σ → holds σ h v m → floor σ ≤ v ≤ kept σ ∧ v ≤ top σ < floor σ + slots.
  Proof. intros ? [? _]. eauto using held_range, counted_held. Qed.

  Definition fresh_state elements name :=
    Build_state (pfa_store_create elements) (level (λ _, elements) 0 0 0) None
      (put (λ _, []) 0 [name]) [].

  Lemma fresh_invariant elements name : invariant (fresh_state elements name).
  Proof.
    pose proof slots_positive. pose proof tail_is_plural. split; try done.
    - split; cbn; [unfold version_limit; lia|intros ??; lia..|intros ?; split_and!; lia|done].
    - intros v. unfold count_of. cbn. unfold put at 1. case_decide; [subst|done].
      by rewrite put_same.
    - split; [done|]. simpl. lia.
    - intros _. cbn. rewrite put_other, put_same; [done|]. unfold handles_of. case_decide; lia.
  Qed.

  Lemma fresh_holds elements name : holds (fresh_state elements name) name 0 elements.
  Proof. repeat split; [by left|]. apply put_same. Qed.
End invariant.
