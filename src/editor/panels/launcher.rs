//! A list that narrows as one types: of all commands, or of all elements.

use super::menu::{self, Entry};
use crate::diagram::colour::Ink;
use crate::editor::commands::Command;
use crate::editor::widgets::{self, Pen, put_text};
use crate::editor::{Editor, Workspace, theme};
use crate::model::{Element, Id, Model};
use egui::{Align, Align2, Context, Key, Margin, Modal, Modifiers, Ui, vec2};

const ROWS: usize = 10;

#[derive(Clone)]
enum Action {
    Run(Command),
    Select(Vec<Id>),
}

struct Offer {
    name: String,
    /// The menu that it is in, or the kind of element.
    place: String,
    aside: String,
    is_possible: bool,
    action: Action,
}

pub struct Launcher {
    prompt: &'static str,
    offers: Vec<Offer>,
    query: String,
    /// Places in `offers`, the best first.
    matches: Vec<usize>,
    chosen: usize,
}

fn gather(context: &Context, editor: &Editor, place: &str, entries: Vec<Entry>, offers: &mut Vec<Offer>) {
    for entry in entries {
        match entry {
            Entry::Command(command) if command != Command::Launch => offers.push(Offer {
                name: editor.label(command),
                place: place.to_owned(),
                aside: menu::aside(context, editor, command),
                is_possible: editor.can(command),
                action: Action::Run(command),
            }),
            Entry::Menu(title, inner) => gather(context, editor, title, inner, offers),
            _ => {}
        }
    }
}

impl Offer {
    /// Smaller is better. Absent unless it has every word.
    fn rank(&self, query: &str) -> Option<u8> {
        let (name, place) = (self.name.to_lowercase(), self.place.to_lowercase());
        let tests = [name == query, name.starts_with(query), name.contains(query)];
        let has_words = query.split_whitespace().all(|word| name.contains(word) || place.contains(word));
        has_words
            .then(|| tests.into_iter().map(|passes| u8::from(!passes)).sum::<u8>() + 4 * u8::from(!self.is_possible))
    }
}

impl Launcher {
    fn new(prompt: &'static str, offers: Vec<Offer>) -> Self {
        let mut launcher = Self { prompt, matches: Vec::new(), offers, query: String::new(), chosen: 0 };
        launcher.narrow();
        launcher
    }

    pub fn of_commands(context: &Context, editor: &Editor) -> Self {
        let mut offers = Vec::new();
        menu::MENUS
            .into_iter()
            .for_each(|(title, contents)| gather(context, editor, title, contents(editor), &mut offers));
        Self::new("Type a command", offers)
    }

    pub fn of_elements(model: &Model) -> Self {
        let offer = |name: String, place: &str, ids| Offer {
            name,
            place: place.into(),
            aside: String::new(),
            is_possible: true,
            action: Action::Select(ids),
        };
        let name = |element: &Element| match element {
            Element::Note(note) => note.text.lines().next().unwrap_or_default().into(),
            other => other.label(),
        };
        let elements = model.elements().filter(|(_, own)| own.is_drawn() || matches!(own, Element::Parameter(_)));
        let mut offers: Vec<Offer> =
            elements.map(|(id, own)| offer(name(own), super::inspector::kind(own), vec![id])).collect();
        offers.extend(model.groups().into_iter().map(|(name, ids)| offer(name.into(), "Group", ids)));
        offers.sort_by_key(|offer| ["Attachment", "Parameter"].contains(&&*offer.place));
        Self::new("Find by name", offers)
    }

    fn narrow(&mut self) {
        let query = self.query.trim().to_lowercase();
        let mut ranked: Vec<_> =
            self.offers.iter().enumerate().filter_map(|(place, offer)| Some((offer.rank(&query)?, place))).collect();
        ranked.sort_unstable();
        (self.matches, self.chosen) = (ranked.into_iter().map(|(_, place)| place).collect(), 0);
    }

    fn contents(&mut self, ui: &mut Ui) -> Option<Action> {
        ui.set_width(520.0);
        let pressed = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        let (down, up, entered) = (pressed(Key::ArrowDown), pressed(Key::ArrowUp), pressed(Key::Enter) > 0);
        let hint = widgets::text(ui, self.prompt, theme::BODY, Ink::Border);
        let field = ui.add(widgets::text_edit(&mut self.query, "launcher".into()).hint_text(hint));
        widgets::name(&field, self.prompt);
        field.request_focus();
        if field.changed() {
            self.narrow();
        }
        self.chosen = (self.chosen + down).saturating_sub(up).min(self.matches.len().saturating_sub(1));
        ui.spacing_mut().item_spacing.y = 0.0;
        let mut taken = self.matches.get(self.chosen).filter(|_| entered);
        for (row, place) in self.matches.iter().enumerate().skip((self.chosen + 1).saturating_sub(ROWS)).take(ROWS) {
            let offer = &self.offers[*place];
            let response = widgets::row(ui, &format!("{}, {}", offer.name, offer.place), row == self.chosen);
            let rect = response.rect.shrink2(vec2(8.0, 0.0));
            let (ink, aside) =
                if offer.is_possible { (Ink::Text, &*offer.aside) } else { (Ink::Border, "Not possible now") };
            let name = put_text(
                ui,
                rect.with_max_x(rect.right() - 180.0),
                Align::Min,
                &offer.name,
                Pen::plain(theme::BODY, ink),
            );
            put_text(
                ui,
                rect.with_min_x(name.right() + 10.0),
                Align::Min,
                &offer.place,
                Pen::plain(theme::SMALL, Ink::Muted),
            );
            put_text(ui, rect, Align::Max, aside, Pen::plain(theme::SMALL, Ink::Muted));
            taken = taken.or(response.clicked().then_some(place));
        }
        if self.matches.is_empty() || self.matches.len() > ROWS {
            ui.add_space(6.0);
            let count = self.matches.len();
            widgets::remark(
                ui,
                if count == 0 {
                    "  Nothing matches.".into()
                } else {
                    format!("  {count} in all. Type to narrow them down.")
                },
            );
        }
        taken.map(|place| &self.offers[*place]).filter(|offer| offer.is_possible).map(|offer| offer.action.clone())
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, workspace: &mut Workspace) -> bool {
        let area = Modal::default_area("launcher area".into()).anchor(Align2::CENTER_TOP, [0.0, 110.0]);
        let frame = widgets::dialog_frame(context).inner_margin(Margin::same(10));
        let modal = Modal::new("launcher area".into()).area(area).frame(frame).backdrop_color(theme::LAUNCHER_BACKDROP);
        let modal = modal.show(context, |ui| self.contents(ui));
        let stays = modal.inner.is_none() && !modal.should_close();
        match modal.inner {
            Some(Action::Run(command)) => workspace.commands.push(command),
            Some(Action::Select(ids)) => workspace.reveal(ids),
            None => {}
        }
        if !stays {
            context.memory_mut(egui::Memory::stop_text_input);
        }
        stays
    }
}
