//! Inter in two weights, and installed fonts for the scripts that it lacks.

use super::document::{Document, Revision};
use crate::model::Element;
use crate::report::writers::typeset::{Typeface, Typesetter};
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily, VariationCoords};
use egui::{FontData, FontDefinitions, FontFamily, FontId, FontTweak};
use rustc_hash::FxHashSet;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

static BOLD: LazyLock<FontFamily> = LazyLock::new(|| FontFamily::Name("bold".into()));

pub fn font(size: f32, bold: bool) -> FontId {
    FontId::new(size, if bold { BOLD.clone() } else { FontFamily::Proportional })
}

pub struct Fonts {
    /// The last drawing that was searched for letters that Inter lacks.
    searched: Option<Revision>,
    letters: FxHashSet<char>,
    typesetter: Typesetter,
    added: Vec<Rc<Typeface>>,
}

impl Fonts {
    pub fn install(context: &egui::Context) -> Self {
        let mut fonts = FontDefinitions::default();
        let fallbacks = fonts.families.get(&FontFamily::Proportional).cloned().unwrap_or_default();
        for (name, weight, family) in [("Inter", 400.0, FontFamily::Proportional), ("Inter bold", 620.0, BOLD.clone())]
        {
            let tweak = FontTweak { coords: VariationCoords::new([(b"wght", weight)]), ..FontTweak::default() };
            fonts.font_data.insert(
                name.into(),
                Arc::new(FontData::from_static(damascene_fonts_inter::INTER_VARIABLE).tweak(tweak)),
            );
            fonts.families.insert(family, std::iter::once(name.to_owned()).chain(fallbacks.iter().cloned()).collect());
        }
        context.set_fonts(fonts);
        Self { searched: None, letters: FxHashSet::default(), typesetter: Typesetter::default(), added: Vec::new() }
    }

    /// New fonts take effect a frame later, and text in a family that is not there yet is a panic.
    pub fn are_ready(&mut self, context: &egui::Context, document: &Document) -> bool {
        // A drag makes a revision on every frame, and changes no text.
        let is_dragging = context.input(|input| input.pointer.is_decidedly_dragging());
        if !is_dragging && self.searched.replace(document.revision()) != Some(document.revision()) {
            let texts = document.project().elements_anywhere().flat_map(|element| match element {
                Element::Note(note) => [Some(&*note.text), None, None],
                Element::Node(node) => [Some(&*node.name), Some(&*node.notes), node.group.as_deref()],
                other => [other.name(), None, None],
            });
            texts
                .flatten()
                .filter(|text| !text.is_ascii())
                .flat_map(str::chars)
                .for_each(|letter| self.provide(context, letter));
        }
        let typed = |event: &egui::Event| match event {
            egui::Event::Text(text) | egui::Event::Paste(text) | egui::Event::Ime(egui::ImeEvent::Commit(text)) => {
                text.clone()
            }
            _ => String::new(),
        };
        context
            .input(|input| input.events.iter().map(typed).collect::<String>())
            .chars()
            .for_each(|letter| self.provide(context, letter));
        let ready = context.fonts(|fonts| fonts.families().contains(&BOLD));
        if !ready {
            context.request_repaint();
        }
        ready
    }

    fn provide(&mut self, context: &egui::Context, letter: char) {
        let is_new = !letter.is_ascii() && self.letters.insert(letter);
        let Some(typeface) = is_new.then(|| self.typesetter.fallback(letter)).flatten() else { return };
        if self.added.iter().all(|other| !Rc::ptr_eq(other, &typeface)) {
            let families = [FontFamily::Proportional, FontFamily::Monospace, BOLD.clone()]
                .map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
            let data = FontData { index: typeface.index, ..FontData::from_owned((*typeface.data).as_ref().to_vec()) };
            context.add_font(FontInsert::new(&format!("fallback {}", self.added.len()), data, families.into()));
            context.request_repaint();
            self.added.push(typeface);
        }
    }
}
