//! Accesses that do not fit the cells of their object, taken apart into bytes.
//!
//! A byte lies in the integer cell of 2, 4 or 8 bytes that covers it, least significant first; every cell is aligned to its size. Any other byte, padding
//! included, lies in the map of single bytes. Only a cell's value modulo its width counts here, so no range is assumed.

use super::*;

/// Where a byte would lie in a cell of one size.
struct Cover {
    cell: Pointer,
    unsigned: Integer,
    /// The byte's index in the cell.
    index: TermId,
    exists: TermId,
}

impl Lowerer<'_> {
    /// The cells that a byte may lie in, of which exactly one exists.
    fn covers(&mut self, at: Pointer) -> Vec<Cover> {
        self.survey.bytewise = true;
        let offset = self.terms.subtract(at.offset, self.start_of(at.object));
        let mut covers: Vec<Cover> = Vec::new();
        for bytes in [8, 4, 2, 1] {
            let index = self.terms.modulo(offset, bytes);
            let cell = self.advance(at, self.terms.subtract(0, index));
            if bytes == 8 {
                let is_pointer = self.pointer_lies_at(cell);
                self.check_supported(self.terms.not(is_pointer), "an access to the bytes of a pointer");
            }
            let in_wider = self.terms.any(&covers.iter().map(|cover| cover.exists).collect::<Vec<_>>());
            let exists = if bytes == 1 { self.terms.not(in_wider) } else { self.integer_lies_at(cell, bytes, None) };
            let unsigned = Integer { bits: bytes as u32 * 8, signed: false };
            covers.extend((exists != TermId::FALSE).then_some(Cover { cell, unsigned, index, exists }));
        }
        covers
    }

    fn byte_of(&self, value: TermId, index: i128) -> TermId {
        let [from_here, above] = [index, index + 1].map(|index| self.terms.divide(value, 1 << (8 * index)));
        self.terms.subtract(from_here, self.terms.multiply(above, 256))
    }

    fn by_index(&self, cover: &Cover, value: impl Fn(i128) -> TermId) -> TermId {
        self.terms.table(cover.index, &Vec::from_iter((0..cover.unsigned.bytes()).map(|index| (index, value(index)))))
    }

    pub fn read_bytes(&mut self, from: Pointer, integer: Integer) -> TermId {
        let mut total = TermId::ZERO;
        for position in 0..integer.bytes() {
            let mut byte = None;
            for cover in self.covers(self.advance(from, position)).iter().rev() {
                let cell = self.cell(cover.unsigned.map(), cover.cell);
                let own = self.by_index(cover, |index| self.byte_of(cell, index));
                byte = Some(byte.map_or(own, |other| self.terms.ite(cover.exists, own, other)));
            }
            total = self.terms.add(total, self.terms.multiply(byte.unwrap_or(TermId::ZERO), 1 << (8 * position)));
        }
        self.wrap(Int::of(total, Integer { signed: false, ..integer }), integer).term
    }

    /// Neither `to` nor `value` may mention a map of integers, and a single byte must lie in `0..256`.
    pub fn write_bytes(&mut self, to: Pointer, bytes: i128, value: TermId) {
        for position in 0..bytes {
            let byte = if bytes == 1 { value } else { self.byte_of(value, position) };
            for cover in self.covers(self.advance(to, position)) {
                let (map, width) = (cover.unsigned.map(), cover.unsigned.bytes());
                let old = self.cell(map, cover.cell);
                let is_signed = self.integer_lies_at(cover.cell, width, Some(true));
                let signed_byte = self.wrap(Int::of(byte, BYTE), CHAR).term;
                // The bytes above stay, and with them the sign; only the top byte sets it.
                let patched = |index| {
                    let (terms, weight) = (&self.terms, 1_i128 << (8 * index));
                    let rest = terms.add(byte, terms.multiply(terms.divide(old, weight * 256), 256));
                    let rest = if index + 1 == width { terms.ite(is_signed, signed_byte, byte) } else { rest };
                    terms.add(terms.modulo(old, weight), terms.multiply(rest, weight))
                };
                let new = self.by_index(&cover, patched);
                let here = self.terms.all(&[cover.exists, self.terms.equal(self.any_cell().offset, cover.cell.offset)]);
                self.set_cells(map, to.object, here, new);
            }
        }
    }
}
