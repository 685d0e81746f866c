//! Inter in two weights, and a system font for the scripts that it lacks.

use super::document::{Document, Revision};
use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily, VariationCoords};
use egui::{FontData, FontDefinitions, FontFamily, FontId, FontTweak};
use std::sync::{Arc, LazyLock};

static BOLD: LazyLock<FontFamily> = LazyLock::new(|| FontFamily::Name("bold".into()));

/// Where the common systems keep a font that covers Chinese, Japanese and Korean.
const WIDE_FONTS: &[&str] = &[
    "/usr/share/fonts/opentype/noto/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/noto-cjk/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/google-noto-sans-cjk-fonts/NotoSansCJK-Regular.ttc",
    "/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf",
    "/usr/share/fonts/truetype/wqy/wqy-microhei.ttc",
    "/System/Library/Fonts/Hiragino Sans GB.ttc",
    "C:\\Windows\\Fonts\\msyh.ttc",
];

pub fn font(size: f32, bold: bool) -> FontId {
    FontId::new(size, if bold { BOLD.clone() } else { FontFamily::Proportional })
}

pub struct Fonts {
    /// The last drawing that was searched for wide letters. Absent once the search for a font is over.
    searched: Option<Option<Revision>>,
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
        Self { searched: Some(None) }
    }

    /// New fonts take effect a frame later, and text in a family that is not there yet is a panic.
    pub fn are_ready(&mut self, context: &egui::Context, document: &Document) -> bool {
        if self.searched.is_some_and(|last| last != Some(document.meaning())) {
            let mut letters =
                document.project().elements_anywhere().filter_map(|element| element.name()).flat_map(str::chars);
            self.searched = Some(Some(document.meaning()));
            if letters.any(|letter| letter >= '\u{2e80}') {
                self.searched = None;
                add_wide_font(context);
            }
        }
        let ready = context.fonts(|fonts| fonts.families().contains(&BOLD));
        if !ready {
            context.request_repaint();
        }
        ready
    }
}

fn add_wide_font(context: &egui::Context) {
    if let Some(bytes) = WIDE_FONTS.iter().find_map(|path| std::fs::read(path).ok()) {
        let families = [FontFamily::Proportional, BOLD.clone()]
            .map(|family| InsertFontFamily { family, priority: FontPriority::Lowest });
        context.add_font(FontInsert::new("wide", FontData::from_owned(bytes), families.into()));
        context.request_repaint();
    }
}
