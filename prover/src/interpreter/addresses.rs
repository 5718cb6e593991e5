//! Where the objects of a run lie. An object gets its address when the run first asks for it.

/// The middle of the addresses that are given out, and the room that each object has.
const MIDDLE: i128 = 1 << 46;
const ROOM: i128 = 1 << 28;

#[derive(Default)]
pub struct Addresses {
    /// The first and the last address that lead to each object.
    placed: Vec<(i128, i128, i128)>,
    /// How much room is taken below the middle, and above it.
    taken: [i128; 2],
}

impl Addresses {
    /// `choice` is an answer to [`super::Demand::Address`].
    pub fn place(&mut self, object: i128, size: i128, alignment: i128, choice: i128) -> i128 {
        let (size, skew) = (size.clamp(0, MIDDLE), (choice >> 1) * alignment);
        let room = ((size + skew) / ROOM + 1) * ROOM;
        let is_above = choice & 1 == 0;
        let taken = &mut self.taken[usize::from(is_above)];
        *taken += room;
        let address = if is_above { MIDDLE + *taken - room } else { MIDDLE - *taken } + skew;
        self.placed.push((address, address + size, object));
        address
    }

    /// Each object that has an address, with that address.
    pub fn given(&self) -> Vec<(i128, i128)> {
        self.placed.iter().map(|&(first, _, object)| (object, first)).collect()
    }

    /// 0 if no object lies there.
    pub fn occupant(&self, address: i128) -> i128 {
        self.placed
            .iter()
            .find(|&&(first, last, _)| first <= address && address <= last)
            .map_or(0, |&(.., object)| object)
    }
}
