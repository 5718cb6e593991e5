//! Expressions other than operators and calls: names, members, casts and measures of types.

use super::compatibility::{composite, require_settled, unqualified_composite};
use super::context::Context;
use super::conversions::require_convertible;
use super::records::member_path;
use super::scopes::Entity;
use super::specifiers::plain_char;
use super::{builtins, calls, declarators, initialisers, literals, operators, statements};
use crate::refusal::{Construct, Refusal, Result, invalid, unsupported};
use crate::source::markers;
use crate::target::{BOOL, INT, Integer, SIZE};
use crate::typed::{Expr, ExprKind, Field, FunctionId, Kind, Length, Records, Step, Twin, Type};
use lang_c::ast::{
    CastExpression, Expression, GenericAssociation, GenericSelection, MemberOperator, OffsetMember, OffsetOfExpression,
    TypeName,
};
use lang_c::span::Node;
use std::sync::Arc;

pub fn identifier(syntax: &Node<Expression>) -> Option<&str> {
    if let Expression::Identifier(identifier) = &syntax.node { Some(&identifier.node.name) } else { None }
}

pub fn expression(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    context.at(syntax.span, |context| match &syntax.node {
        Expression::Identifier(identifier) => named(context, &identifier.node.name),
        Expression::Constant(constant) => literals::constant(context, &constant.node),
        Expression::StringLiteral(pieces) => {
            literals::string(&pieces.node).map(|(items, ty)| text(context, items, ty, None))
        }
        Expression::GenericSelection(selection) => generic(context, &selection.node),
        Expression::Member(access) => {
            let mut whole = expression(context, &access.node.expression)?;
            if access.node.operator.node == MemberOperator::Indirect {
                whole = operators::dereference(context, whole)?;
            }
            member(context, whole, &access.node.identifier.node.name)
        }
        Expression::Call(call) => calls::call(context, &call.node),
        Expression::CompoundLiteral(literal) => initialisers::compound_literal(context, &literal.node),
        Expression::SizeOfTy(operand) => size_of_type(context, &operand.node.0),
        Expression::SizeOfVal(operand) => size_of_value(context, &operand.node.0),
        Expression::AlignOf(operand) => {
            let measure =
                |context: &mut Context| context.unevaluated(|context| declarators::type_name(context, &operand.node.0));
            let (ty, steps) = context.collecting_steps(measure)?;
            let alignment = context.constant(context.records().alignment(&ty)?, SIZE);
            Ok(context.after_steps(steps, alignment))
        }
        Expression::UnaryOperator(unary) => operators::unary(context, &unary.node),
        Expression::Cast(cast) => self::cast(context, &cast.node),
        Expression::BinaryOperator(binary) => operators::binary(context, &binary.node),
        Expression::Conditional(conditional) => operators::conditional(context, &conditional.node),
        Expression::Comma(list) => {
            let items = list.iter().map(|item| expression(context, item)).collect::<Result<Vec<_>>>()?;
            let ty = items.last().map_or(Type::void(), |last| last.ty.decayed());
            Ok(context.node(ty, ExprKind::Sequence(items)))
        }
        Expression::OffsetOf(operands) => {
            let (offset, steps) = context.collecting_steps(|context| offset_of(context, &operands.node))?;
            Ok(context.after_steps(steps, offset))
        }
        Expression::VaArg(operands) => builtins::next_argument(context, &operands.node),
        Expression::Statement(block) => statements::statement_expression(context, block),
    })
}

pub fn integer(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let expr = expression(context, syntax)?;
    if expr.ty.is_integral() { Ok(expr) } else { Err(Refusal::at(&expr.position, "an integer is needed here")) }
}

pub fn scalar(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let expr = expression(context, syntax)?;
    let is_scalar = expr.ty.decayed().is_scalar();
    if is_scalar { Ok(expr) } else { Err(Refusal::at(&expr.position, "a number or a pointer is needed here")) }
}

/// An operand whose very type matters. gcc gives a bit-field one that has no name.
pub fn for_its_type(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let expr = expression(context, syntax)?;
    let has_odd_width =
        expr.ty.integer().is_some_and(|integer| integer != BOOL && i128::from(integer.bits) != 8 * integer.bytes());
    if has_odd_width || is_bit_field_value(context.records(), &expr) {
        return unsupported("the size or the type of a bit-field");
    } else if matches!(&expr.kind, ExprKind::Increment { target, .. } if target.ty.is_volatile) {
        // Against the standard, gcc keeps the qualifier.
        return unsupported("the type of `++` or `--` on a volatile");
    }
    Ok(expr)
}

/// The operand of `sizeof` or `typeof`, which is evaluated if its type has a variable length. gcc has rules of its own
/// for which lengths are constant, so a side effect is refused where they could matter.
pub fn measured(context: &mut Context, syntax: &Node<Expression>, has_length: fn(&Type) -> bool) -> Result<Expr> {
    let (operand, has_effects) = context.watching(|context| for_its_type(context, syntax))?;
    if has_effects && context.has_doubtful_length && has_length(&operand.ty) {
        return unsupported(
            "a side effect in the operand of `sizeof` or `typeof`, after a length that is nearly constant,",
        );
    }
    Ok(operand)
}

/// The type of a value has lost the alignment that a typedef gave it, which gcc keeps in some operations.
pub fn require_known_alignment(context: &Context, ty: &Type) -> Result<()> {
    let mut visible = context.scopes.blocks.iter().chain([&context.scopes.file]).flat_map(|scope| scope.values());
    if visible.any(|entity| matches!(entity, Entity::Type(own) if own.alignment.is_some() && own.kind == ty.kind)) {
        return unsupported("taking the type of a value for which a typedef has another alignment");
    }
    Ok(())
}

fn is_bit_field_value(records: &Records, expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Assign { target: inner, .. }
        | ExprKind::Increment { target: inner, .. }
        | ExprKind::Block(_, Some(inner)) => is_bit_field_value(records, inner),
        ExprKind::Sequence(items) => items.last().is_some_and(|last| is_bit_field_value(records, last)),
        _ => field_of(records, expr).is_some_and(|field| field.bits.is_some()),
    }
}

pub fn field_of<'r>(records: &'r Records, expr: &Expr) -> Option<&'r Field> {
    let ExprKind::Member(whole, index) = &expr.kind else { return None };
    records.inner_body(&whole.ty)?.fields.get(*index)
}

fn named(context: &mut Context, name: &str) -> Result<Expr> {
    let (ty, kind) = match context.scopes.look_up(name)? {
        Some(Entity::Local(local)) => (local.ty, ExprKind::Local(local.id)),
        Some(Entity::Global(id, ty)) => (ty, ExprKind::Global(id)),
        Some(Entity::Function(id, ty)) => (ty, ExprKind::Function(id)),
        Some(Entity::Enumerator(value, ty)) => (ty, ExprKind::Constant(value)),
        Some(_) => return invalid(format!("the type `{name}` stands where a value is needed")),
        None => return undeclared(context, name),
    };
    Ok(context.node(ty, kind))
}

fn undeclared(context: &mut Context, name: &str) -> Result<Expr> {
    match (name, &context.function) {
        (markers::ASSEMBLY, _) => Err(Refusal::unsupported(Construct::Assembly, "inline assembly")),
        ("__func__" | "__FUNCTION__" | "__PRETTY_FUNCTION__", Some(function)) => {
            let id = function.id;
            let items = context.definitions.function(id).linkage.name.bytes().chain([0]).map(i128::from).collect();
            Ok(text(context, items, Type { is_const: true, ..plain_char() }, Some(id)))
        }
        _ => invalid(format!("`{name}` is not declared")),
    }
}

fn text(context: &mut Context, items: Vec<i128>, ty: Type, owner: Option<FunctionId>) -> Expr {
    context.node(ty.array(Length::Fixed(items.len() as i128)), ExprKind::Text(items, owner))
}

fn member(context: &mut Context, mut whole: Expr, name: &str) -> Result<Expr> {
    for index in member_path(context.records(), &whole.ty, name)? {
        let ty = member_type(&context.records().body(&whole.ty)?.fields[index]).qualified_as(&whole.ty);
        whole = context.node(ty, ExprKind::Member(Box::new(whole), index));
    }
    Ok(whole)
}

/// A bit-field gets the type that it is promoted to, whatever it is declared with.
pub fn member_type(field: &Field) -> Type {
    let (Some(bits), Some(declared)) = (field.bits, field.ty.integer()) else { return field.ty.clone() };
    let own = Integer { bits: bits.width as u32, signed: declared.signed };
    let promoted = if own.bits < INT.bits { INT } else { own };
    if own == declared {
        field.ty.clone()
    } else {
        Type { kind: Kind::Integer(promoted), twin: Twin::Usual, ..field.ty.clone() }
    }
}

fn cast(context: &mut Context, syntax: &CastExpression) -> Result<Expr> {
    let ((ty, type_acts), steps) = type_and_steps(context, &syntax.type_name)?;
    let (operand, operand_acts) = context.watching(|context| expression(context, &syntax.expression))?;
    if ty.is_variably_modified() && (type_acts || operand_acts) && runs(&steps) {
        return Err(Refusal::unsupported(Construct::Order, "a side effect in a cast to a pointer to a VLA"));
    }
    require_convertible(context, &operand.ty, &ty)?;
    let converted = context.node(ty.unqualified(), ExprKind::Convert(Box::new(operand)));
    Ok(context.after_steps(steps, converted))
}

fn type_and_steps(context: &mut Context, name: &Node<TypeName>) -> Result<((Type, bool), Vec<Step>)> {
    context.collecting_steps(|context| context.watching(|context| declarators::type_name(context, name)))
}

fn runs(steps: &[Step]) -> bool {
    steps.iter().any(|step| !matches!(step, Step::Unevaluated(_)))
}

fn size_of_type(context: &mut Context, name: &Node<TypeName>) -> Result<Expr> {
    let ((ty, has_effects), steps) = type_and_steps(context, name)?;
    // C does not say whether a length that cannot change the size is evaluated.
    if has_effects && runs(&steps) && !ty.is_variable_length() {
        return Err(Refusal::unsupported(Construct::Order, "a side effect in a length that `sizeof` does not need"));
    }
    size_of(context, ty, steps)
}

fn size_of_value(context: &mut Context, syntax: &Node<Expression>) -> Result<Expr> {
    let operand = Arc::new(measured(context, syntax, Type::is_array)?);
    let ty = operand.ty.clone();
    let mut steps = vec![Step::Unevaluated(vec![Step::Place(operand.clone())])];
    steps.extend(ty.is_variable_length().then_some(Step::Place(operand)));
    size_of(context, ty, steps)
}

fn size_of(context: &mut Context, ty: Type, steps: Vec<Step>) -> Result<Expr> {
    require_size(context, &ty)?;
    let size = context.node(SIZE.into(), ExprKind::Size(ty));
    Ok(context.after_steps(steps, size))
}

/// A type that is completed only later has no size here.
pub fn require_size(context: &Context, ty: &Type) -> Result<()> {
    context.records().size(&ty.with_lengths(&|_| Length::Fixed(1))).map(drop)
}

fn offset_of(context: &mut Context, syntax: &OffsetOfExpression) -> Result<Expr> {
    let mut ty = declarators::type_name(context, &syntax.type_name)?;
    let (mut offset, mut indices) = (0, Vec::new());
    let first = OffsetMember::Member(syntax.designator.node.base.clone());
    for step in [&first].into_iter().chain(syntax.designator.node.members.iter().map(|step| &step.node)) {
        match (step, ty.kind.clone()) {
            (OffsetMember::Member(name), _) => {
                for index in member_path(context.records(), &ty, &name.node.name)? {
                    let field = context.records().body(&ty)?.fields[index].clone();
                    (offset, ty) = (offset + field.offset, field.ty);
                }
            }
            (OffsetMember::Index(index), Kind::Array(element, _)) => {
                let (index, has_effects) = context.watching(|context| integer(context, index))?;
                if has_effects {
                    return unsupported("a side effect in `offsetof`");
                }
                indices.push((index, context.records().size(&element)?));
                ty = Type::clone(&element);
            }
            _ => return unsupported("this form of `offsetof`"),
        }
    }
    Ok(context.node(SIZE.into(), ExprKind::Offset(offset, indices)))
}

fn generic(context: &mut Context, syntax: &GenericSelection) -> Result<Expr> {
    let ty = for_its_type(context, &syntax.expression)?.ty.decayed();
    let (mut chosen, mut default) = (None, None);
    // Each association is read, since it may declare something, but only the errors of the chosen one count.
    for association in &syntax.associations {
        match &association.node {
            GenericAssociation::Default(result) => default = Some(expression(context, result)),
            GenericAssociation::Type(case) => {
                let own = exact_type(context, &case.node.type_name)?;
                require_settled(&ty.clone().pointer(), &own.clone().pointer())?;
                require_no_restrict(context, &ty, &own)?;
                let result = expression(context, &case.node.expression);
                chosen = chosen.or(composite(&ty, &own).map(|_| result));
            }
        }
    }
    chosen.or(default).unwrap_or_else(|| invalid("`_Generic` has no association for this type"))
}

/// A type that is only compared with another. Types do not record `restrict`, so it must not play a part.
pub fn exact_type(context: &mut Context, name: &Node<TypeName>) -> Result<Type> {
    if context.notes.text(name.span).contains("restrict") {
        return unsupported("a comparison of types with `restrict`");
    }
    Ok(context.collecting_steps(|context| declarators::type_name(context, name))?.0)
}

/// Two types that seem compatible may differ in a `restrict` on a pointer inside them.
pub fn require_no_restrict(context: &Context, first: &Type, second: &Type) -> Result<()> {
    let may_differ = has_inner_pointer(first) && unqualified_composite(first, second).is_some();
    if may_differ && context.notes.mentions("restrict") {
        return unsupported("comparing types with a pointer inside them, in a file that uses `restrict`,");
    }
    Ok(())
}

fn has_inner_pointer(ty: &Type) -> bool {
    match &ty.kind {
        Kind::Pointer(inner) | Kind::Array(inner, _) => inner.is_pointer() || has_inner_pointer(inner),
        Kind::Function(signature) => {
            signature.parameters.iter().flatten().chain([&signature.result]).any(has_inner_pointer)
        }
        _ => false,
    }
}
