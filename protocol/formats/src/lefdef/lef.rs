//! Reads the sites and macros of LEF files, in the units of the DEF that uses them.

use foldhash::HashMap;
use nudge_model::{Point, Rect, Scale, Size};

use super::areas::polygon;
use super::syntax::{
    MAX_DISTANCE, matches, next_keyword, skip_block, skip_extension, skip_statement, spanned,
};
use super::warnings::Warnings;
use crate::{Dialect, Format, ReadError, Text, Words};

/// LEF lengths are in microns, which no grid divides more finely than this.
const MICRONS: Scale = Scale::MILLIONTHS;

#[derive(Default)]
pub(super) struct Library<'a> {
    pub(super) sites: HashMap<&'a str, Site>,
    pub(super) macros: Vec<Macro<'a>>,
    /// Where each name is in `macros`.
    pub(super) index: HashMap<&'a str, u32>,
    /// The layers that give a macro's true outline.
    overlap_layers: Vec<&'a str>,
    units_per_micron: i64,
}

#[derive(Clone, Copy)]
pub(super) struct Site {
    pub(super) size: Size,
    pub(super) is_for_pads: bool,
}

/// Its rectangles are measured from the lower-left corner of an upright instance.
#[derive(Default)]
pub(super) struct Macro<'a> {
    pub(super) name: &'a str,
    pub(super) class: Class,
    pub(super) size: Size,
    pub(super) site: Option<&'a str>,
    pub(super) pins: Vec<Pin<'a>>,
    /// Its true outline, where the LEF gives one.
    pub(super) parts: Vec<Rect>,
    pub(super) has_edge_types: bool,
    pub(super) forbids_flipping: bool,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Class {
    #[default]
    Core,
    Filler,
    Block,
    Pad,
    /// A bump or a ring, which takes no room on the rows.
    Cover,
}

pub(super) struct Pin<'a> {
    pub(super) name: &'a str,
    pub(super) supply: Option<Supply>,
    pub(super) rects: Vec<Rect>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Supply {
    Ground,
    Power,
}

impl<'a> Library<'a> {
    /// Of two definitions with one name, the first holds.
    pub(super) fn read(
        lefs: &'a [Text],
        units_per_micron: i64,
        warnings: &mut Warnings,
    ) -> Result<Self, ReadError> {
        let mut library = Self { units_per_micron, ..Self::default() };
        for text in lefs {
            Format::expect(text, &[Format::Lef], "a LEF library")?;
            let words = &mut text.words(Dialect::LefDef);
            while !words.is_done() {
                library.statement(words, warnings)?;
            }
        }
        Ok(library)
    }

    pub(super) fn mark_fillers(&mut self, patterns: &[String], warnings: &mut Warnings) {
        for pattern in patterns {
            let mut found = false;
            for master in self.macros.iter_mut().filter(|master| matches(pattern, master.name)) {
                (master.class, found) = (Class::Filler, true);
            }
            if !found {
                warnings.about(pattern, "no master matches this pattern for fillers");
            }
        }
    }

    fn statement(
        &mut self,
        words: &mut Words<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), ReadError> {
        match next_keyword(words, "a statement")?.as_str() {
            "MACRO" => self.add_macro(words, warnings),
            "SITE" => self.add_site(words),
            "LAYER" => self.add_layer(words, warnings),
            "VIA" | "VIARULE" | "NONDEFAULTRULE" | "ARRAY" => {
                let name = words.word("a name")?;
                skip_block(words, name)
            }
            block @ ("UNITS"
            | "PROPERTYDEFINITIONS"
            | "SPACING"
            | "IRDROP"
            | "NOISETABLE"
            | "CORRECTIONTABLE") => skip_block(words, block),
            "BEGINEXT" => skip_extension(words),
            // Merged libraries often keep this line between their parts.
            "END" => words.keyword("LIBRARY"),
            ";" => Ok(()),
            _ => skip_statement(words),
        }
    }

    fn add_layer(
        &mut self,
        words: &mut Words<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), ReadError> {
        let name = words.word("a name")?;
        let mut is_implant = false;
        while !words.eat("END") {
            if words.eat("TYPE") {
                self.overlap_layers.extend(words.eat("OVERLAP").then_some(name));
                is_implant = words.eat("IMPLANT");
            } else if is_implant && (words.eat("WIDTH") || words.eat("SPACING")) {
                warnings.at(words, "the width and spacing of implant layers are not enforced");
            }
            skip_statement(words)?;
        }
        words.keyword(name)
    }

    fn add_site(&mut self, words: &mut Words<'a>) -> Result<(), ReadError> {
        let name = words.word("a name")?;
        let (mut size, mut is_for_pads) = (None, false);
        while !words.eat("END") {
            if words.eat("SIZE") {
                size = Some(self.size(words)?);
            } else if words.eat("CLASS") {
                is_for_pads = words.eat("PAD");
            }
            skip_statement(words)?;
        }
        words.keyword(name)?;
        let size = size.ok_or_else(|| words.error(format!("the site {name} has no `SIZE`")))?;
        self.sites.entry(name).or_insert(Site { size, is_for_pads });
        Ok(())
    }

    fn add_macro(
        &mut self,
        words: &mut Words<'a>,
        warnings: &mut Warnings,
    ) -> Result<(), ReadError> {
        let master = self.read_macro(words)?;
        match self.index.get(master.name) {
            Some(&first) if self.macros[first as usize].size != master.size => {
                warnings.at(words, "a master is defined again with another size; the first holds");
            }
            Some(_) => {}
            None => {
                self.index.insert(master.name, self.macros.len() as u32);
                self.macros.push(master);
            }
        }
        Ok(())
    }

    fn read_macro(&self, words: &mut Words<'a>) -> Result<Macro<'a>, ReadError> {
        let mut master = Macro { name: words.word("a name")?, ..Macro::default() };
        let (mut size, mut origin) = (None, Point::default());
        loop {
            match next_keyword(words, "the end of the macro")?.as_str() {
                "END" => break,
                "PIN" => master.pins.push(self.pin(words)?),
                "OBS" | "DENSITY" => master.parts.extend(self.geometry(words, true)?),
                "TIMING" => skip_block(words, "TIMING")?,
                ";" => {}
                keyword => {
                    let mut values = words.clone();
                    skip_statement(words)?;
                    match keyword {
                        "SIZE" => size = Some(self.size(&mut values)?),
                        "ORIGIN" => origin = self.point(&mut values)?,
                        _ => master.note(keyword, values),
                    }
                }
            }
        }
        words.keyword(master.name)?;
        master.size = size.ok_or_else(|| words.error(format!("{} has no `SIZE`", master.name)))?;
        for rect in master.pins.iter_mut().flat_map(|pin| &mut pin.rects).chain(&mut master.parts) {
            *rect = Rect::at(Point::new(rect.x1 + origin.x, rect.y1 + origin.y), rect.size());
        }
        Ok(master)
    }

    fn pin(&self, words: &mut Words<'a>) -> Result<Pin<'a>, ReadError> {
        let mut pin = Pin { name: words.word("a name")?, supply: None, rects: Vec::new() };
        while !words.eat("END") {
            if words.eat("PORT") {
                pin.rects.extend(self.geometry(words, false)?);
                continue;
            }
            if words.eat("USE") {
                let power = words.eat("POWER").then_some(Supply::Power);
                pin.supply = power.or_else(|| words.eat("GROUND").then_some(Supply::Ground));
            }
            skip_statement(words)?;
        }
        words.keyword(pin.name).map(|()| pin)
    }

    /// The rectangles up to `END`: those on an overlap layer, or else all.
    fn geometry(&self, words: &mut Words, only_overlap: bool) -> Result<Vec<Rect>, ReadError> {
        let (mut rects, mut wanted) = (Vec::new(), !only_overlap);
        while !words.eat("END") {
            if words.eat("LAYER") {
                let layer = words.word("a layer")?;
                wanted = !only_overlap
                    || layer.eq_ignore_ascii_case("OVERLAP")
                    || self.overlap_layers.contains(&layer);
            } else if wanted && (words.eat("RECT") || words.eat("POLYGON")) {
                rects.extend(self.figure(words)?);
            }
            skip_statement(words)?;
        }
        Ok(rects)
    }

    /// A rectangle or a polygon. One with slanted edges counts as its bounding box.
    fn figure(&self, words: &mut Words) -> Result<Vec<Rect>, ReadError> {
        if words.eat("MASK") {
            words.word("a mask")?;
        }
        words.eat("ITERATE");
        let mut points = vec![self.point(words)?, self.point(words)?];
        while words.peek().is_some_and(|word| word != ";" && !word.eq_ignore_ascii_case("DO")) {
            points.push(self.point(words)?);
        }
        let bounds = || points.iter().map(|&at| spanned(at, at)).reduce(Rect::union);
        Ok(polygon(&points).unwrap_or_else(|| bounds().into_iter().collect()))
    }

    fn size(&self, words: &mut Words) -> Result<Size, ReadError> {
        let width = self.length(words, "a width")?;
        words.keyword("BY")?;
        let height = self.length(words, "a height")?;
        if width.min(height) < 0 {
            return Err(words.error("a size cannot be negative"));
        }
        Ok(Size::new(width, height))
    }

    /// `x y`, with or without parentheses.
    fn point(&self, words: &mut Words) -> Result<Point, ReadError> {
        words.eat("(");
        let point = Point::new(self.length(words, "an x")?, self.length(words, "a y")?);
        words.eat(")");
        Ok(point)
    }

    /// Microns, as the nearest number of the DEF's units.
    fn length(&self, words: &mut Words, what: &str) -> Result<i64, ReadError> {
        let scaled = i128::from(words.rounded(MICRONS, what)?) * i128::from(self.units_per_micron);
        let factor = i128::from(MICRONS.factor());
        let length = (scaled + factor / 2).div_euclid(factor) as i64;
        if length.abs() > MAX_DISTANCE {
            return Err(words.error(format!("{what} is beyond the limit of ±{MAX_DISTANCE} units")));
        }
        Ok(length)
    }
}

impl<'a> Macro<'a> {
    /// Takes what matters from a statement that holds no lengths.
    fn note(&mut self, keyword: &str, values: Words<'a>) {
        let mut values = values.take_while(|&word| word != ";");
        let mut has = |wanted: &str| values.any(|word| word.eq_ignore_ascii_case(wanted));
        match keyword {
            "SYMMETRY" => self.forbids_flipping = !has("X"),
            "PROPERTY" => self.has_edge_types |= has("LEF58_EDGETYPE"),
            "SITE" => self.site = self.site.or(values.next()),
            "CLASS" => {
                let class = values.collect::<Vec<_>>().join(" ").to_ascii_uppercase();
                self.class = match class.split(' ').next() {
                    _ if class == "CORE SPACER" => Class::Filler,
                    Some("BLOCK") => Class::Block,
                    Some("PAD") => Class::Pad,
                    Some("COVER" | "RING") => Class::Cover,
                    _ => Class::Core,
                };
            }
            _ => {}
        }
    }
}
