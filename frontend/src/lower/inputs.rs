//! The entry's parameters, and the facts that every valid input satisfies.

use super::*;

#[derive(Default)]
pub struct Inputs {
    pub parameters: Vec<Parameter>,
    pub arrays: Vec<InputArray>,
    /// The layouts of the blocks with negative numbers, and whether some of them are arrays.
    pub blocks: BTreeMap<usize, bool>,
    /// The pointer fields of parameters in memory that the entry block points at arrays.
    links: Vec<(Pointer, TermId)>,
}

/// A pointer in an input, and the ghost values of the block that it points to.
struct Edge {
    pointer: Pointer,
    count: Option<TermId>,
    /// `PARENT`, `SLOT` and `OWNER`.
    ghosts: [TermId; 3],
    /// The input block that holds it, if that has a negative number.
    holder: Option<TermId>,
}

impl Inputs {
    /// The layout of all blocks with negative numbers, if they are nodes of one type.
    fn only_node(&self) -> Option<usize> {
        self.blocks.iter().next().filter(|&(_, &is_array)| self.blocks.len() == 1 && !is_array).map(|(&only, _)| only)
    }
}

impl Lowerer<'_> {
    /// The arguments of the entry. Their variables are never assigned.
    pub fn inputs(&mut self, parameters: &[(&str, Type)]) -> Result<(Vec<Operand>, Inputs)> {
        let mut inputs = Inputs::default();
        for (_, ty) in parameters {
            let layout = self.layout(ty)?;
            self.find_blocks(layout, &mut inputs)?;
        }
        let arguments = parameters.iter().map(|(name, ty)| self.input(name, ty, &mut inputs)).collect::<Result<_>>()?;
        let object = self.terms.argument(0);
        for (&layout, &is_array) in &inputs.blocks {
            let has_layout = inputs.only_node().map_or(self.has_layout(object, &[layout]), |_| TermId::TRUE);
            let guard = self.terms.all(&[self.terms.within(object, (1 - SPAN, -1)), has_layout]);
            let start = if is_array { self.start_of(object) } else { TermId::ZERO };
            let end = if is_array { self.end_of(object) } else { self.terms.constant(self.layouts.all[layout].size) };
            self.describe_cells(&inputs, object, guard, Fixed { kind: HEAP, layout, start, end }, is_array);
        }
        self.zero_offsets(&inputs);
        Ok((arguments, inputs))
    }

    fn pointers(&self, parts: Vec<Part>) -> Vec<Part> {
        parts.into_iter().filter(|part| matches!(self.layouts.all[part.layout].form, Form::Pointer(_))).collect()
    }

    fn target(&self, pointer: &Part) -> Option<usize> {
        if let Form::Pointer(target) = self.layouts.all[pointer.layout].form { target } else { None }
    }

    /// Finds the layouts of all that a parameter can reach.
    fn find_blocks(&mut self, parameter: usize, inputs: &mut Inputs) -> Result<()> {
        let (mut pending, mut seen) = (vec![(parameter, true)], BTreeSet::new());
        while let Some((layout, is_parameter)) = pending.pop() {
            for part in self.pointers(self.layouts.parts[layout].clone()) {
                let ty = self.layouts.types[part.layout].clone();
                let Some(target) = ty.target().filter(|target| !self.is_opaque(target)) else { continue };
                let target = self.layout(target)?;
                self.layouts.all[part.layout].form = Form::Pointer(Some(target));
                self.exclude(part.count.is_some() && self.layouts.flexible(target).is_some(), FLEXIBLE_ITEMS)?;
                if !(is_parameter && part.count.is_some() && part.arrays.is_empty()) {
                    *inputs.blocks.entry(target).or_default() |= part.count.is_some();
                }
                pending.extend(seen.insert(target).then_some((target, false)));
            }
        }
        Ok(())
    }

    fn input(&mut self, name: &str, ty: &Type, inputs: &mut Inputs) -> Result<Operand> {
        let layout = self.layout(ty)?;
        let (size, words) = (self.size(ty)?, self.layouts.words(layout));
        let home = self.has_array(ty).then(|| self.new_fixed(WRITABLE, layout, size));
        let mut argument = match home {
            Some(home) => Operand::new(ty.clone(), Place::Copy, home.words()),
            None => self.new_variables(name, ty, Place::Value)?,
        };
        let symbols = self.variables_of(&argument);
        if let Some(home) = home {
            let object = self.objects.fixed[self.objects.fixed.len() - 1];
            self.describe_cells(inputs, home.object, TermId::TRUE, object, false);
        } else {
            self.objects.facts.push(self.in_range(&argument));
        }
        let index_of = |offset| words.iter().position(|word| word.offset == offset).unwrap_or_default();
        for part in self.pointers(self.layouts.parts[layout].clone()).iter().filter(|part| part.arrays.is_empty()) {
            let word = |map, offset| match home {
                Some(home) => self.terms.apply(map, &self.advance(home, offset).words()),
                None => argument.words[index_of(offset) + usize::from(map == POINTER_OFFSET)],
            };
            let mut pointer = Pointer { object: word(POINTER_OBJECT, part.offset), offset: TermId::ZERO };
            if let (Some((distance, integer)), Some(item)) = (part.count, self.target(part)) {
                let (count, start) = (word(integer.map(), part.offset + distance), word(POINTER_OFFSET, part.offset));
                pointer = self.input_array(inputs, part, item, count, start);
                inputs.links.extend(home.map(|home| (self.advance(home, part.offset), pointer.object)));
            } else if home.is_none() {
                let root = self.terms.constant(symbols[index_of(part.offset)].0.into());
                let edge = Edge { pointer, count: None, ghosts: [TermId::ZERO, root, root], holder: None };
                self.objects.facts.push(self.edge_fact(inputs, part, &edge));
            }
            if home.is_none() {
                argument.words[index_of(part.offset)..][..2].copy_from_slice(&pointer.words());
            }
        }
        let home = home.and_then(|home| self.terms.as_constant(home.object));
        let storage = home.map_or(Storage::Variables(symbols), Storage::Object);
        inputs.parameters.push(Parameter { name: name.into(), layout, storage });
        Ok(argument)
    }

    fn input_array(&mut self, inputs: &mut Inputs, field: &Part, item: usize, count: TermId, at: TermId) -> Pointer {
        let (size, valid) = self.array_size(field, item, count);
        let start = if self.is_elastic { at } else { TermId::ZERO };
        let array = Fixed { kind: HEAP, layout: item, start, end: self.terms.add(start, size) };
        self.objects.facts.push(valid);
        self.objects.fixed.push(array);
        let number = self.objects.fixed.len() as i128;
        inputs.arrays.push(InputArray { parameter: inputs.parameters.len(), offset: field.offset, object: number });
        let object = self.terms.constant(number);
        self.describe_cells(inputs, object, TermId::TRUE, array, true);
        Pointer { object, offset: start }
    }

    /// The size of an array in bytes, and that its count is a valid one.
    fn array_size(&self, field: &Part, item: usize, count: TermId) -> (TermId, TermId) {
        let size = self.layouts.all[item].size;
        let greatest = field.count.map_or(0, |(_, integer)| integer.range().1).min(PTRDIFF_MAX / size.max(1));
        (self.terms.multiply(count, size), self.terms.within(count, (0, greatest)))
    }

    /// States what each pointer in the object holds, if `guard` does.
    fn describe_cells(&mut self, inputs: &Inputs, object: TermId, guard: TermId, block: Fixed, is_array: bool) {
        let (layouts, number) = (&self.layouts, self.terms.as_constant(object));
        let parts = if is_array { layouts.object_parts(block.layout) } else { layouts.parts[block.layout].clone() };
        for part in self.pointers(parts) {
            let terms = &self.terms;
            let (mut cell, mut guard) = (Pointer { object, offset: terms.constant(part.offset) }, guard);
            if !part.arrays.is_empty() {
                cell.offset = terms.argument(u8::from(number.is_none()));
                let inside = terms.within(cell.offset, (block.start, terms.subtract(block.end, 8)));
                guard =
                    terms.all(&[guard, inside, self.starts_at(&part, terms.subtract(cell.offset, block.start), None)]);
            } else if number.is_some() && part.count.is_some() {
                continue;
            }
            let [target, offset] = [POINTER_OBJECT, POINTER_OFFSET].map(|map| terms.apply(map, &cell.words()));
            let offset = if self.offsets_vary(inputs) { offset } else { TermId::ZERO };
            let count = part.count.map(|(away, ty)| terms.apply(ty.map(), &self.advance(cell, away).words()));
            let owner = number.map_or(terms.apply(OWNER, &[object]), |number| terms.constant(-number));
            let (pointer, holder) = (Pointer { object: target, offset }, number.is_none().then_some(object));
            let edge = Edge { pointer, count, ghosts: [object, cell.offset, owner], holder };
            self.objects.facts.push(terms.implies(guard, self.edge_fact(inputs, &part, &edge)));
        }
    }

    /// Whether an input block with a negative number can start at an offset other than 0.
    fn offsets_vary(&self, inputs: &Inputs) -> bool {
        self.is_elastic && inputs.blocks.values().any(|&is_array| is_array)
    }

    /// A block has one parent and slot, so no two pointers share it, and it comes after its parent, so there is no cycle.
    fn edge_fact(&self, inputs: &Inputs, part: &Part, edge: &Edge) -> TermId {
        let (terms, Pointer { object: block, offset }) = (&self.terms, edge.pointer);
        let (is_null, at_zero) = (terms.equal(block, 0), terms.equal(offset, 0));
        let Some(layout) = self.target(part) else {
            return terms.all(&[at_zero, terms.any(&[is_null, terms.less_equal(block, -SPAN)])]);
        };
        let has = |map: Symbol, value: TermId| terms.equal(terms.apply(map, &[block]), value);
        let mut facts = vec![terms.within(block, (1 - SPAN, -1))];
        facts.extend([PARENT, SLOT, OWNER].into_iter().zip(edge.ghosts).map(|(map, value)| has(map, value)));
        facts.push(match edge.holder {
            None if self.is_elastic => TermId::TRUE,
            None => has(DEPTH, TermId::ZERO),
            Some(holder) if self.is_elastic => terms.less(holder, block),
            Some(holder) => {
                let depth = terms.add(terms.apply(DEPTH, &[holder]), 1);
                terms.all(&[has(DEPTH, depth), terms.within(depth, (1, SPAN - 1))])
            }
        });
        let one = (terms.constant(self.layouts.all[layout].size), TermId::TRUE);
        let (size, valid) = edge.count.map_or(one, |count| self.array_size(part, layout, count));
        if inputs.only_node().is_none() {
            facts.extend([valid, has(LAYOUT, terms.constant(layout as i128)), has(END, terms.add(offset, size))]);
        }
        facts.extend(self.offsets_vary(inputs).then(|| has(START, offset)));
        let is_block = terms.all(&facts);
        if edge.count.is_some() { is_block } else { terms.all(&[at_zero, terms.any(&[is_null, is_block])]) }
    }

    /// Where `Init` does not give the offsets of the pointers in an input, the entry block does.
    fn zero_offsets(&mut self, inputs: &Inputs) {
        let (terms, cell) = (&self.terms, self.any_cell());
        let mut layouts = self.objects.fixed.iter().map(|object| object.layout).chain(inputs.blocks.keys().copied());
        if !self.offsets_vary(inputs) && layouts.any(|layout| self.maps(layout).contains(&POINTER_OFFSET)) {
            let is_input = terms.less_equal(cell.object, self.objects.fixed.len() as i128);
            self.objects.prologue.push((POINTER_OFFSET, terms.update(POINTER_OFFSET, 2, is_input, 0)));
        }
        for &(field, array) in &inputs.links {
            let set = |map, value| (map, terms.update(map, 2, self.same_pointer(cell, field), value));
            let assignments = [set(POINTER_OBJECT, array), set(POINTER_OFFSET, self.start_of(array))];
            self.objects.prologue.extend(assignments);
        }
    }

    /// The metadata of the object that is argument 0, if its number is negative.
    pub fn input_metadata(&self, inputs: &Inputs) -> [(Symbol, TermId); 4] {
        let (terms, object) = (&self.terms, self.terms.argument(0));
        let known = |map, value: Option<i128>| (map, value.map_or(terms.apply(map, &[object]), |it| it.term(terms)));
        let layout = known(LAYOUT, inputs.only_node().map(|node| node as i128));
        let end = known(END, inputs.only_node().map(|node| self.layouts.all[node].size));
        let start = known(START, (!self.offsets_vary(inputs)).then_some(0));
        [(KIND, terms.ite(terms.less(-SPAN, object), HEAP, DEAD)), layout, start, end]
    }
}
