//! Initialisers: which expression goes where, once braces and designators are resolved.

use super::context::Context;
use super::conversions::require_convertible;
use super::expressions::{expression, identifier, member_type};
use super::records::member_path;
use super::{constants, declarators, literals};
use crate::limits;
use crate::refusal::{Construct, Refusal, Result, invalid, unsupported};
use crate::source::markers;
use crate::typed::{
    BitRange, Expr, ExprKind, Initialiser, Item, ItemPlace, ItemValue, Kind, Length, RecordId, Step, Type,
};
use lang_c::ast::{CompoundLiteral, Designator, Expression, Initializer, InitializerListItem};
use lang_c::span::Node;
use std::collections::BTreeMap;
use std::sync::Arc;

type List<'t> = &'t [Node<InitializerListItem>];

const OUTSIDE: &str = "an initialiser lies outside its object";
/// Stands for the length of an array that has none yet. No offset overflows below it.
const ENDLESS: i128 = 1 << 56;

/// An initialiser whose outermost expression has been elaborated.
#[derive(Clone)]
pub enum Given<'t> {
    Value(Value),
    List(List<'t>),
}

#[derive(Clone)]
pub struct Value {
    expr: Arc<Expr>,
    has_effects: bool,
}

impl<'t> Given<'t> {
    /// For the whole of an object, so that nothing can override it.
    pub fn only(expr: Expr) -> Self {
        Given::Value(Value { expr: Arc::new(expr), has_effects: false })
    }

    pub fn of(context: &mut Context, syntax: &'t Node<Initializer>) -> Result<Self> {
        match &syntax.node {
            Initializer::List(items) => Ok(Given::List(items)),
            Initializer::Expression(value) => {
                let (expr, has_effects) = context.watching(|context| expression(context, value))?;
                Ok(Given::Value(Value { expr: Arc::new(expr), has_effects }))
            }
        }
    }
}

/// The object, or one of its members or elements.
#[derive(Clone)]
struct Part {
    ty: Type,
    /// For a bit-field, that of its record.
    offset: i128,
    place: ItemPlace,
    bits: BitRange,
}

/// A member or an element of an aggregate.
struct Cursor {
    aggregate: Part,
    index: i128,
}

enum Content {
    Value(Value),
    Character(i128),
}

#[derive(Default)]
struct Plan {
    /// By the first bit of the part.
    contents: BTreeMap<i128, (Part, Content)>,
    /// The member that each union was last given, by its offset.
    members: BTreeMap<(i128, RecordId), i128>,
    gaps: BTreeMap<i128, BitRange>,
    /// The end of the last element of the array that has no length.
    open_end: i128,
    open_length: i128,
}

/// Gives the type too, with its length if that was left open.
pub fn initialiser(context: &mut Context, ty: &Type, given: Given) -> Result<(Initialiser, Type)> {
    let mut plan = Plan::default();
    let whole = part(context, ty.clone(), 0, ItemPlace::Regular)?;
    let ((), steps) = context.collecting_steps(|context| plan.fill(context, &whole, given))?;
    let completed = match &ty.kind {
        Kind::Array(element, Length::Unknown) => {
            Type { alignment: ty.alignment, ..Type::clone(element).array(Length::Fixed(plan.open_length)) }
        }
        _ => ty.clone(),
    };
    let extent = context.records().size(&completed)?.max(plan.open_end);
    let gaps = plan.gaps.into_values().collect();
    let mut initialiser =
        Initialiser { steps, completes_type: ty.is_open_array(), gaps, extent, ..Initialiser::default() };
    let mut indices = BTreeMap::new();
    for (Part { ty, offset, place, .. }, content) in plan.contents.into_values() {
        let value = match content {
            Content::Character(character) => ItemValue::Character(character),
            Content::Value(Value { expr, .. }) => ItemValue::Evaluated(*indices.entry(expr.id).or_insert_with(|| {
                initialiser.values.push(expr);
                initialiser.values.len() - 1
            })),
        };
        initialiser.items.push(Item { offset, ty, place, value });
    }
    Ok((initialiser, completed))
}

pub fn compound_literal(context: &mut Context, syntax: &CompoundLiteral) -> Result<Expr> {
    let (ty, steps) = context.collecting_steps(|context| declarators::type_name(context, &syntax.type_name))?;
    let is_empty = only_expression(&syntax.initializer_list).and_then(identifier) == Some(markers::OMITTED);
    let items = if is_empty { &[] } else { &syntax.initializer_list[..] };
    let (initialiser, ty) = initialiser(context, &ty, Given::List(items))?;
    let local = context.new_local("", ty.clone());
    let literal = context.node(ty, ExprKind::CompoundLiteral(Box::new((local, initialiser))));
    Ok(context.after_steps(steps, literal))
}

fn only_expression(items: List<'_>) -> Option<&Node<Expression>> {
    match items {
        [only] if only.node.designation.is_empty() => match &only.node.initializer.node {
            Initializer::Expression(value) => Some(value),
            Initializer::List(_) => None,
        },
        _ => None,
    }
}

fn part(context: &Context, ty: Type, offset: i128, place: ItemPlace) -> Result<Part> {
    let size = if ty.is_open_array() { ENDLESS } else { context.records().size(&ty)? };
    Ok(Part { ty, offset, place, bits: BitRange::of_bytes(offset, size) })
}

/// The characters, if this is a string for an array of them.
fn string_for(ty: &Type, given: &Given) -> Result<Option<Vec<i128>>> {
    let Kind::Array(element, _) = &ty.kind else { return Ok(None) };
    let (characters, own) = match given {
        Given::Value(Value { expr, .. }) => match &expr.kind {
            ExprKind::Text(characters, _) => (characters.clone(), expr.ty.innermost().clone()),
            _ => return Ok(None),
        },
        Given::List(items) => match only_expression(items).map(|value| &value.node) {
            Some(Expression::StringLiteral(pieces)) => literals::string(&pieces.node)?,
            _ => return Ok(None),
        },
    };
    let width = |ty: &Type| ty.integer().map(|integer| integer.bits);
    Ok((width(element) == width(&own)).then_some(characters))
}

impl Cursor {
    /// `None` past the end.
    fn part(&self, context: &Context) -> Result<Option<Part>> {
        let Part { ty, offset, place, .. } = &self.aggregate;
        if let Kind::Array(element, length) = &ty.kind {
            let length = if let Length::Fixed(length) = length { *length } else { ENDLESS };
            if !(0..length).contains(&self.index) {
                return Ok(None);
            }
            let offset = offset + self.index * context.records().size(element)?;
            return part(context, Type::clone(element), offset, place.clone()).map(Some);
        }
        let body = context.records().body(ty)?;
        let Some(field) = body.fields.get(self.index as usize) else { return Ok(None) };
        if let Some(bits) = field.bits {
            let is_irregular = matches!(place, ItemPlace::Irregular);
            let place = ItemPlace::Bits { record: ty.clone(), index: self.index as usize, is_irregular };
            return Ok(Some(Part { ty: member_type(field), offset: *offset, place, bits: bits.moved(*offset) }));
        }
        let is_irregular = field.is_misaligned || context.records().is_union(ty);
        let place = if is_irregular { ItemPlace::Irregular } else { place.clone() };
        part(context, field.ty.clone(), offset + field.offset, place).map(Some)
    }

    /// A union takes only one initialiser.
    fn advance(&mut self, context: &Context) {
        self.index = if context.records().is_union(&self.aggregate.ty) { ENDLESS } else { self.index + 1 };
    }
}

impl Plan {
    /// The last initialiser of a part replaces all that came before.
    fn clear(&mut self, bits: BitRange) -> Result<()> {
        if let Some((&start, (earlier, _))) = self.contents.range(..=bits.start).next_back()
            && earlier.bits.end() > if start == bits.start { bits.end() } else { bits.start }
        {
            return unsupported("an initialiser that overrides part of a struct value");
        }
        let replaced: Vec<i128> = self.contents.range(bits.start..bits.end()).map(|(&start, _)| start).collect();
        for start in replaced {
            if let Some((_, Content::Value(Value { has_effects: true, .. }))) = self.contents.remove(&start) {
                return Err(Refusal::unsupported(
                    Construct::Order,
                    "a side effect in an initialiser that is overridden",
                ));
            }
        }
        let gaps: Vec<i128> = self.gaps.range(bits.start..bits.end()).map(|(&start, _)| start).collect();
        gaps.iter().for_each(|start| _ = self.gaps.remove(start));
        Ok(())
    }

    fn put(&mut self, context: &mut Context, part: Part, content: Content) -> Result<()> {
        context.definitions.initialiser_items += 1;
        if context.definitions.initialiser_items > limits::INITIALISER_ITEMS {
            return Err(Refusal::limit("the initialisers are past the limit on size"));
        }
        if let Kind::Float(float) = part.ty.kind {
            self.gaps.extend(float.padding().map(|gap| gap.moved(part.offset)).map(|gap| (gap.start, gap)));
        }
        self.contents.insert(part.bits.start, (part, content));
        Ok(())
    }

    fn fill(&mut self, context: &mut Context, part: &Part, given: Given) -> Result<()> {
        self.clear(part.bits)?;
        if let Some(characters) = string_for(&part.ty, &given)? {
            for (index, character) in (0..).zip(characters) {
                let cursor = Cursor { aggregate: part.clone(), index };
                let Some(element) = self.enter(context, &cursor)? else { break };
                self.put(context, element, Content::Character(character))?;
            }
            return Ok(());
        }
        match given {
            Given::List(items) if part.ty.is_aggregate() => self.fill_from_list(context, part, items),
            Given::List([only]) if only.node.designation.is_empty() => {
                let given = Given::of(context, &only.node.initializer)?;
                self.fill(context, part, given)
            }
            Given::Value(value) if part.bits.width > 0 && !part.ty.is_array() => {
                require_convertible(context, &value.expr.ty, &part.ty)?;
                self.put(context, part.clone(), Content::Value(value))
            }
            _ => invalid("an initialiser does not suit its type"),
        }
    }

    /// The part under a cursor, which is about to be given a value.
    fn enter(&mut self, context: &Context, cursor: &Cursor) -> Result<Option<Part>> {
        let Some(inner) = cursor.part(context)? else { return Ok(None) };
        let Part { ty, offset, place, bits } = &cursor.aggregate;
        match ty.kind {
            Kind::Array(_, Length::Unknown) => {
                self.open_end = self.open_end.max(inner.bits.end() / 8);
                self.open_length = self.open_length.max(cursor.index + 1);
            }
            Kind::Record(id) if context.records().is_union(ty) => {
                let earlier = self.members.insert((*offset, id), cursor.index);
                if earlier.is_some_and(|earlier| earlier != cursor.index) {
                    self.clear(*bits)?;
                }
                // gcc may write only the bits of a bit-field, and leave the rest of the union as it was.
                if context.records().size(&inner.ty).is_ok_and(|size| inner.bits.width < 8 * size) {
                    let start = inner.bits.end();
                    self.gaps.insert(start, BitRange { start, width: bits.end() - start });
                }
            }
            Kind::Record(_) if !matches!(place, ItemPlace::Regular) || !context.records().body(ty)?.is_regular => {
                let gaps = context.records().gaps(ty)?.into_iter().map(|gap| gap.moved(*offset));
                self.gaps.extend(gaps.map(|gap| (gap.start, gap)));
            }
            _ => {}
        }
        Ok(Some(inner))
    }

    fn current(&mut self, context: &Context, path: &[Cursor]) -> Result<Part> {
        let part = path.last().map(|cursor| self.enter(context, cursor)).transpose()?.flatten();
        part.map_or_else(|| invalid(OUTSIDE), Ok)
    }

    fn descend(&mut self, context: &Context, path: &mut Vec<Cursor>) -> Result<()> {
        let aggregate = self.current(context, path)?;
        path.push(Cursor { aggregate, index: 0 });
        Ok(())
    }

    fn fill_from_list(&mut self, context: &mut Context, aggregate: &Part, items: List) -> Result<()> {
        let mut path = vec![Cursor { aggregate: aggregate.clone(), index: 0 }];
        items
            .iter()
            .try_for_each(|item| context.at(item.span, |context| self.fill_item(context, &mut path, &item.node)))
    }

    fn fill_item(&mut self, context: &mut Context, path: &mut Vec<Cursor>, item: &InitializerListItem) -> Result<()> {
        let count = self.designate(context, &item.designation, path)?;
        let given = Given::of(context, &item.initializer)?;
        if count > 1 && matches!(given, Given::List(_)) {
            return unsupported("a range of elements with braces");
        }
        for _ in 0..count {
            let mut part = self.current(context, path)?;
            while omits_braces(context, &part.ty, &given)? {
                self.descend(context, path)?;
                part = self.current(context, path)?;
            }
            self.fill(context, &part, given.clone())?;
            // Moves on, out of the aggregates without braces that are full.
            while let [outer @ .., last] = &mut path[..] {
                last.advance(context);
                if outer.is_empty() || last.part(context)?.is_some() {
                    break;
                }
                path.pop();
            }
        }
        Ok(())
    }

    /// Moves to the designated part, and gives the number of elements that a range designates.
    fn designate(
        &mut self,
        context: &mut Context,
        designators: &[Node<Designator>],
        path: &mut Vec<Cursor>,
    ) -> Result<i128> {
        let mut count = 1;
        if !designators.is_empty() {
            path.truncate(1);
        }
        for (position, designator) in designators.iter().enumerate() {
            if position > 0 {
                self.descend(context, path)?;
            }
            let aggregate = path[path.len() - 1].aggregate.ty.clone();
            let indices = match (&designator.node, &aggregate.kind) {
                (Designator::Member(name), _) => member_path(context.records(), &aggregate, &name.node.name)?
                    .into_iter()
                    .map(|index| index as i128)
                    .collect(),
                (Designator::Index(index), Kind::Array(..)) => vec![constants::required(context, index)?],
                (Designator::Range(range), Kind::Array(element, _)) if !element.is_aggregate() => {
                    let first = constants::required(context, &range.node.from)?;
                    count = constants::required(context, &range.node.to)? - first + 1;
                    vec![first]
                }
                _ => return unsupported("this designator"),
            };
            for (depth, index) in indices.into_iter().enumerate() {
                if depth > 0 {
                    self.descend(context, path)?;
                }
                path.last_mut().into_iter().for_each(|cursor| cursor.index = index);
            }
        }
        Ok(count)
    }
}

/// Whether the initialiser is for the first member of this part, and not for all of it.
fn omits_braces(context: &mut Context, part: &Type, given: &Given) -> Result<bool> {
    let Given::Value(Value { expr, .. }) = given else { return Ok(false) };
    Ok(match part.kind {
        Kind::Array(..) => string_for(part, given)?.is_none(),
        Kind::Record(_) => {
            context.steps.push(Step::Unevaluated(vec![Step::Place(expr.clone())]));
            expr.ty.kind != part.kind
        }
        _ => false,
    })
}
