//! Where the cells of an object lie.

use super::*;

#[derive(Default)]
pub struct Layouts {
    pub all: Vec<Layout>,
    pub types: Vec<Type>,
    /// For each layout: itself, and all that it holds at any depth.
    pub parts: Vec<Vec<Part>>,
    numbers: BTreeMap<Type, usize>,
}

/// A member or an element, at all the places where it occurs.
#[derive(Clone, Default)]
pub struct Part {
    pub layout: usize,
    /// The arrays around it, outermost first. Each offset is within an element of the array before.
    pub arrays: Vec<Repeat>,
    pub offset: i128,
    /// As in `.pair.first`.
    pub path: String,
    /// For a pointer `X`: how far on `n_X` lies, and its type.
    pub count: Option<(i128, Integer)>,
}

#[derive(Clone, Copy)]
pub struct Repeat {
    offset: i128,
    stride: i128,
    /// `None` if it goes on to the end of the object.
    length: Option<i128>,
}

/// One integer of a value that holds no array. A pointer has two.
pub struct Word {
    pub offset: i128,
    /// Of the cell that it belongs to.
    pub size: i128,
    pub map: Symbol,
    pub role: VariableRole,
    pub path: String,
}

pub const FLEXIBLE_ITEMS: &str = "an array of structs with a flexible array member";

impl Part {
    fn moved(mut self, by: i128) -> Part {
        *self.arrays.first_mut().map_or(&mut self.offset, |array| &mut array.offset) += by;
        self
    }

    fn repeated(mut self, stride: i128, length: Option<i128>) -> Part {
        self.arrays.insert(0, Repeat { offset: 0, stride: stride.max(1), length });
        self
    }
}

impl Layouts {
    /// The offset of the flexible array member, if there is one.
    pub fn flexible(&self, layout: usize) -> Option<i128> {
        let Form::Struct(members) = &self.all[layout].form else { return None };
        let last = members.last()?;
        matches!(self.all[last.layout].form, Form::Array { length: 0, .. }).then_some(last.offset)
    }

    /// The parts of a whole object: its layout repeats without end, or else its flexible array member does.
    pub fn object_parts(&self, layout: usize) -> Vec<Part> {
        let (size, flexible) = (self.all[layout].size, self.flexible(layout));
        let extend = |mut part: Part| match (flexible, part.arrays.first_mut()) {
            (None, _) => part.repeated(size, None),
            (Some(tail), Some(array)) if array.offset == tail && array.length == Some(0) => {
                array.length = None;
                part
            }
            _ => part,
        };
        self.parts[layout].iter().cloned().map(extend).collect()
    }

    /// Whether the cells of two layouts are the same.
    pub fn agree(&self, first: usize, second: usize) -> bool {
        match (&self.all[first].form, &self.all[second].form) {
            (Form::Integer(a), Form::Integer(b)) => a.bytes() == b.bytes() && a.signed == b.signed,
            (Form::Pointer(_), Form::Pointer(_)) => true,
            _ => first == second,
        }
    }

    pub fn words(&self, layout: usize) -> Vec<Word> {
        let mut words = Vec::new();
        for part in &self.parts[layout] {
            let Layout { size, form, .. } = &self.all[part.layout];
            let word = |map, role| Word { offset: part.offset, size: *size, map, role, path: part.path.clone() };
            if let Form::Integer(integer) = *form {
                words.push(word(integer.map(), VariableRole::Integer(integer)));
            } else if let Form::Pointer(_) = form {
                words.push(word(POINTER_OBJECT, VariableRole::Object));
                words.push(word(POINTER_OFFSET, VariableRole::Offset));
            }
        }
        words
    }
}

impl Lowerer<'_> {
    /// The number of a type's layout.
    pub fn layout(&mut self, ty: &Type) -> Result<usize> {
        let ty = ty.unqualified();
        if let Some(&known) = self.layouts.numbers.get(&ty) {
            return Ok(known);
        }
        let mut parts = Vec::new();
        let form = match &ty.kind {
            Kind::Integer(integer) => Form::Integer(*integer),
            Kind::Float(bytes @ (4 | 8)) => Form::Integer(Integer { bits: *bytes as u32 * 8, signed: false }),
            Kind::Float(_) => return self.unsupported("floating point"),
            Kind::Pointer(_) => Form::Pointer(None),
            Kind::Array(element, length) => {
                let (element, stride) = (self.layout(element)?, self.size(element)?);
                let length = if let Length::Fixed(length) = length { *length } else { 0 };
                parts
                    .extend(self.layouts.parts[element].iter().map(|part| part.clone().repeated(stride, Some(length))));
                Form::Array { element, length }
            }
            Kind::Record(_) => Form::Struct(self.struct_layout(&ty, &mut parts)?),
            Kind::Void | Kind::Function(..) => return self.refuse("an object cannot have this type"),
        };
        let size = if matches!(ty.kind, Kind::Array(_, Length::Unknown)) { 0 } else { self.size(&ty)? };
        let (spelling, layouts) = (self.spelling(&ty), &mut self.layouts);
        let layout = layouts.all.len();
        parts.insert(0, Part { layout, ..Part::default() });
        self.steps += parts.iter().map(|part| 1 + part.arrays.len() + part.path.len() / 64).sum::<usize>();
        layouts.all.push(Layout { spelling, size, form });
        layouts.parts.push(parts);
        layouts.types.push(ty.clone());
        layouts.numbers.insert(ty, layout);
        self.within_limits().map(|()| layout)
    }

    fn struct_layout(&mut self, ty: &Type, parts: &mut Vec<Part>) -> Result<Vec<Member>> {
        let (body, mut members) = (self.fields(ty)?, Vec::new());
        for field in &body.fields {
            let layout = self.layout(&field.ty)?;
            let counted_by = field.ty.target().filter(|target| !self.is_opaque(target)).and_then(|_| {
                let counts = |name: &str| name.strip_prefix("n_") == Some(&field.name);
                body.fields.iter().position(|other| counts(&other.name) && other.ty.integer().is_some())
            });
            let counter = counted_by.map(|index| &body.fields[index]);
            let count = counter.and_then(|counter| Some((counter.offset - field.offset, counter.ty.integer()?)));
            let dot = if field.name.is_empty() { "" } else { "." };
            for part in &self.layouts.parts[layout] {
                let path = format!("{dot}{:.64}{}", field.name, part.path);
                parts.push(Part { path, count: count.or(part.count), ..part.clone().moved(field.offset) });
            }
            members.push(Member { name: field.name.clone(), offset: field.offset, layout, counted_by });
        }
        // Paths pass through anonymous structs, and the search for `n_X` above does not.
        for part in parts.iter().filter(|part| part.count.is_none() && part.arrays.is_empty()) {
            let is_array = self.layouts.types[part.layout].target().is_some_and(|target| !self.is_opaque(target));
            let count = self.member_path(ty, &part.path.replacen('.', "n_", 1)).ok().filter(|_| is_array);
            let is_direct = |path: Vec<usize>| path.len() == 1 && members.iter().any(|it| part.path[1..] == it.name);
            self.require(count.is_none_or(is_direct), "an anonymous struct parts a pointer `X` from its `n_X`")?;
        }
        Ok(members)
    }

    /// The layout of an object of this type: that of its elements.
    pub fn object_layout(&mut self, ty: &Type) -> Result<usize> {
        let layout = self.layout(ty.innermost())?;
        self.exclude(ty.innermost() != ty && self.layouts.flexible(layout).is_some(), FLEXIBLE_ITEMS).map(|()| layout)
    }

    /// The maps that hold the cells of a layout, and its padding if that can be seen.
    pub fn maps(&self, layout: usize) -> BTreeSet<Symbol> {
        let is_struct = matches!(self.layouts.all[layout].form, Form::Struct(_));
        let padding = (self.survey.bytewise && is_struct).then_some(INTEGERS[0]);
        self.layouts.words(layout).iter().map(|word| word.map).chain(padding).collect()
    }

    /// Whether the part starts at `offset`, which is not negative, and repeats for `extent` bytes if that is given.
    pub fn starts_at(&self, part: &Part, mut offset: TermId, mut extent: Option<TermId>) -> TermId {
        let (terms, size) = (&self.terms, self.layouts.all[part.layout].size);
        let mut conditions = Vec::new();
        for (index, array) in part.arrays.iter().enumerate() {
            offset = terms.subtract(offset, array.offset);
            conditions.extend((array.offset > 0).then(|| terms.less_equal(0, offset)));
            let is_element = index + 1 == part.arrays.len() && array.stride == size;
            let needed = extent.take_if(|_| is_element).unwrap_or(terms.constant(1));
            let total = array.length.map(|length| length * array.stride);
            conditions.extend(total.map(|total| terms.less_equal(terms.add(offset, needed), total)));
            offset = terms.modulo(offset, array.stride);
        }
        conditions.extend(extent.map(|extent| terms.less_equal(extent, size)));
        conditions.push(if part.offset == 0 { terms.less_equal(offset, 0) } else { terms.equal(offset, part.offset) });
        terms.all(&conditions)
    }

    /// Whether a part whose layout is `wanted` starts at a pointer that lies within its object.
    pub fn lies_at(&mut self, at: Pointer, extent: Option<TermId>, wanted: impl Fn(&Layouts, usize) -> bool) -> TermId {
        let (terms, layouts) = (&self.terms, &self.layouts);
        let offset = terms.subtract(at.offset, self.start_of(at.object));
        let mut cases: BTreeMap<TermId, Vec<usize>> = BTreeMap::new();
        for &layout in &self.survey.layouts {
            let parts = layouts.object_parts(layout);
            self.steps += parts.len() / 4;
            let matching = parts.iter().filter(|part| wanted(layouts, part.layout));
            let places: Vec<TermId> = matching.map(|part| self.starts_at(part, offset, extent)).collect();
            cases.entry(terms.any(&places)).or_default().push(layout);
        }
        if cases.len() <= 1 {
            return cases.into_keys().next().unwrap_or(TermId::TRUE);
        }
        let case = |(place, group): (TermId, Vec<usize>)| terms.all(&[self.has_layout(at.object, &group), place]);
        terms.any(&cases.into_iter().filter(|case| case.0 != TermId::FALSE).map(case).collect::<Vec<_>>())
    }

    pub fn has_layout(&self, object: TermId, layouts: &[usize]) -> TermId {
        let is = |&layout: &usize| self.terms.equal(self.terms.apply(LAYOUT, &[object]), layout as i128);
        self.terms.any(&layouts.iter().map(is).collect::<Vec<_>>())
    }

    /// Whether an integer cell of this size starts here, and has this signedness if one is given.
    pub fn integer_lies_at(&mut self, at: Pointer, bytes: i128, signed: Option<bool>) -> TermId {
        self.lies_at(at, None, |layouts, layout| {
            matches!(layouts.all[layout].form, Form::Integer(cell)
                if cell.bytes() == bytes && signed.is_none_or(|signed| signed == cell.signed))
        })
    }

    pub fn pointer_lies_at(&mut self, at: Pointer) -> TermId {
        self.lies_at(at, None, |layouts, layout| matches!(layouts.all[layout].form, Form::Pointer(_)))
    }

    /// Whether the `extent` bytes from here are whole values of one layout.
    pub fn values_lie_at(&mut self, at: Pointer, extent: TermId, layout: usize) -> TermId {
        let size = self.layouts.all[layout].size.max(1);
        let lies = self.lies_at(at, Some(extent), |layouts, other| layouts.agree(layout, other));
        self.terms.all(&[lies, self.terms.less_equal(self.terms.modulo(extent, size), 0)])
    }
}
