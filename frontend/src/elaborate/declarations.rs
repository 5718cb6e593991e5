//! Declarations, in a file and in a block.

use super::attributes::Attributes;
use super::compatibility::composite;
use super::context::Context;
use super::initialisers::{Given, initialiser};
use super::scopes::Entity;
use super::specifiers::Specifiers;
use super::{constants, declarators, expressions, functions, records, statements};
use crate::refusal::{Construct, Refusal, Result, invalid, unsupported};
use crate::typed::{Declared, Function, FunctionId, Global, GlobalId, Kind, Linkage, Local, Type};
use lang_c::ast::{
    Declaration, Declarator, Extension, ExternalDeclaration, InitDeclarator, Initializer, StaticAssert,
    StorageClassSpecifier as Class, TranslationUnit, TypeSpecifier,
};
use lang_c::span::Node;

pub fn file(context: &mut Context, tree: &TranslationUnit) -> Result<()> {
    for external in &tree.0 {
        context.problem = context.notes.problem(external.span).cloned();
        context.here = context.notes.position(external.span);
        match &external.node {
            ExternalDeclaration::StaticAssert(assertion) => static_assertion(context, assertion),
            ExternalDeclaration::Declaration(declaration) => in_file(context, &declaration.node),
            ExternalDeclaration::FunctionDefinition(definition) => {
                let outcome =
                    context.at(definition.node.declarator.span, |context| functions::define(context, definition));
                refuse_on_error(context, declarators::name(&definition.node.declarator.node), outcome);
            }
        }
        context.steps.clear();
    }
    context.false_assertion.take().map_or(Ok(()), Err)
}

/// One that cannot be evaluated here is left to the compiler.
pub fn static_assertion(context: &mut Context, syntax: &Node<StaticAssert>) {
    let condition = expressions::integer(context, &syntax.node.expression).ok();
    if condition.and_then(|condition| constants::integer(context.records(), &condition)) == Some(0) {
        let message = format!("a static assertion is false: {}", syntax.node.message.node.concat());
        context.false_assertion.get_or_insert(Refusal::at(&context.notes.position(syntax.span), message));
    }
}

/// The name cannot be used from here on, and neither can what it was or will be linked with.
fn refuse_on_error(context: &mut Context, name: &str, outcome: Result<()>) {
    if let Err(refusal) = outcome {
        context.definitions.refused.entry(name.into()).or_insert(refusal.clone());
        context.scopes.bind(name, Entity::Refused(refusal));
    }
}

fn in_file(context: &mut Context, syntax: &Declaration) {
    let specifiers = Specifiers::of_declaration(&syntax.specifiers);
    let base = specifiers.base(context);
    for one in &syntax.declarators {
        let name = declarators::name(&one.node.declarator.node);
        let outcome = context.at(one.span, |context| {
            context.problem.clone().map_or(Ok(()), Err)?;
            let local = declared(context, base.clone()?, &one.node.declarator.node)?;
            if specifiers.has(Class::Typedef) {
                return define_type(context, local);
            }
            declare_linked(context, &specifiers, local, &one.node)
        });
        match outcome {
            Err(refusal) if specifiers.has(Class::Typedef) => context.scopes.bind(name, Entity::Refused(refusal)),
            outcome => {
                label(&one.node.declarator.node).inspect(|label| refuse_on_error(context, label, outcome.clone()));
                refuse_on_error(context, name, outcome);
            }
        }
    }
}

pub fn in_block(context: &mut Context, syntax: &Declaration) -> Result<Vec<Declared>> {
    let specifiers = Specifiers::of_declaration(&syntax.specifiers);
    // The parser has put this one in.
    if specifiers.has(Class::ThreadLocal) && specifiers.has(Class::Register) {
        return Ok(Vec::new());
    } else if specifiers.is_auto_type() {
        return with_auto_type(context, &specifiers, &syntax.declarators);
    } else if let ([TypeSpecifier::Struct(record)], []) = (&specifiers.types[..], &syntax.declarators[..])
        && record.node.declarations.is_none()
    {
        // `struct s;` hides any outer one, unless something else stands beside it.
        if syntax.specifiers.len() == 1 {
            records::declare(context, &record.node);
        }
    }
    let (base, steps) = context.collecting_steps(|context| specifiers.base(context))?;
    let mut all = vec![Declared::Steps(steps)];
    for one in &syntax.declarators {
        context.at(one.span, |context| {
            let (local, steps) =
                context.collecting_steps(|context| declared(context, base.clone(), &one.node.declarator.node))?;
            all.push(Declared::Steps(steps));
            declare_in_block(context, &specifiers, local, &one.node).map(|declared| all.extend(declared))
        })?;
    }
    Ok(all)
}

fn declared(context: &mut Context, (base, attributes): (Type, Attributes), declarator: &Declarator) -> Result<Local> {
    let ty = declarators::derive(context, base, declarator)?;
    // gcc ignores `packed` here.
    let alignment = attributes.and(context, &declarator.extensions)?.alignment;
    Ok(Local { alignment, ..context.new_local(declarators::name(declarator), ty) })
}

fn define_type(context: &mut Context, Local { name, ty, alignment, .. }: Local) -> Result<()> {
    // gcc has rules of its own for both of these.
    let own = alignment.or(ty.alignment);
    let differs =
        matches!(context.scopes.innermost().get(&name), Some(Entity::Type(earlier)) if earlier.alignment != own);
    if differs || (own.is_some() && context.records().is_opaque(&ty)) {
        return Err(Refusal::unsupported(
            Construct::Attribute,
            "an aligned typedef that is repeated without it, or is incomplete,",
        ));
    }
    if let Kind::Record(id) = ty.kind {
        let spelling = &mut context.definitions.records.get_mut(id).spelling;
        if matches!(spelling.as_str(), "struct" | "union") {
            spelling.clone_from(&name);
        }
    }
    context.scopes.bind(&name, Entity::Type(Type { alignment: own, ..ty }));
    Ok(())
}

fn declare_in_block(
    context: &mut Context,
    specifiers: &Specifiers,
    local: Local,
    syntax: &InitDeclarator,
) -> Result<Vec<Declared>> {
    if label(&syntax.declarator.node).is_some() {
        return Err(Refusal::unsupported(Construct::Assembly, "an assembler name inside a function"));
    } else if specifiers.has(Class::Typedef) {
        define_type(context, local)?;
    } else if specifiers.has(Class::Extern) || local.ty.is_function() {
        declare_linked(context, specifiers, local, syntax)?;
    } else if specifiers.has(Class::Static) {
        let linkage = Linkage { symbol: None, ..new_linkage(context, &local.name) };
        let id = add_global(context, linkage, local);
        define_global(context, id, syntax.initializer.as_ref())?;
        return Ok(vec![Declared::Static(id)]);
    } else {
        return automatic(context, local, syntax.initializer.as_ref());
    }
    Ok(Vec::new())
}

fn automatic(context: &mut Context, local: Local, syntax: Option<&Node<Initializer>>) -> Result<Vec<Declared>> {
    context.scopes.bind(&local.name, Entity::Local(local.clone()));
    let Some(syntax) = syntax else {
        return expressions::require_size(context, &local.ty).map(|()| vec![Declared::Automatic(local, None)]);
    };
    match Given::of(context, syntax).and_then(|given| initialiser(context, &local.ty, given)) {
        Ok((initialiser, ty)) => {
            let local = Local { ty, ..local };
            context.scopes.bind(&local.name, Entity::Local(local.clone()));
            Ok(vec![Declared::Automatic(local, Some(Box::new(initialiser)))])
        }
        Err(refusal) if statements::can_defer(context, &refusal, syntax.span) && !local.ty.is_open_array() => {
            Ok(vec![Declared::Obstacle(refusal.or_at(&context.here)), Declared::Automatic(local, None)])
        }
        Err(refusal) => Err(refusal),
    }
}

/// Unlike any other, such a variable is not in scope in its own initialiser.
fn with_auto_type(
    context: &mut Context,
    specifiers: &Specifiers,
    list: &[Node<InitDeclarator>],
) -> Result<Vec<Declared>> {
    let [Node { node: InitDeclarator { declarator, initializer: Some(syntax) }, .. }] = list else {
        return invalid("`__auto_type` needs one declarator, with an initialiser");
    };
    let (Initializer::Expression(value), false) = (&syntax.node, specifiers.has(Class::Static)) else {
        return unsupported("this use of `__auto_type`");
    };
    let value = expressions::for_its_type(context, value)?;
    if value.ty.decayed().is_variably_modified() {
        return unsupported("`__auto_type` for a pointer to a VLA");
    }
    expressions::require_known_alignment(context, &value.ty.decayed())?;
    let base = specifiers.complete(context, value.ty.decayed())?;
    let local = declared(context, base, &declarator.node)?;
    context.scopes.bind(&local.name, Entity::Local(local.clone()));
    let (initialiser, _) = initialiser(context, &local.ty, Given::only(value))?;
    Ok(vec![Declared::Automatic(local, Some(Box::new(initialiser)))])
}

fn label(declarator: &Declarator) -> Option<String> {
    declarator.extensions.iter().find_map(|extension| match &extension.node {
        Extension::AsmLabel(pieces) => Some(pieces.node.concat().replace('"', "")),
        _ => None,
    })
}

fn new_linkage(context: &Context, name: &str) -> Linkage {
    Linkage { name: name.into(), symbol: Some(name.into()), origin: context.origin, position: context.here.clone() }
}

/// Declares a function or a variable that other declarations of the name may refer to as well.
fn declare_linked(context: &mut Context, specifiers: &Specifiers, local: Local, syntax: &InitDeclarator) -> Result<()> {
    let is_static = specifiers.has(Class::Static);
    let linkage = if local.ty.is_function() {
        let id = declare_function(context, &local.name, local.ty, is_static)?;
        &mut context.definitions.functions[id.0].linkage
    } else {
        let id = declare_global(context, local, is_static)?;
        if !specifiers.has(Class::Extern) || syntax.initializer.is_some() {
            define_global(context, id, syntax.initializer.as_ref())?;
        }
        &mut context.definitions.globals[id.0].linkage
    };
    if let Some(label) = label(&syntax.declarator.node) {
        if linkage.symbol.as_ref().is_none_or(|symbol| *symbol != linkage.name && *symbol != label) {
            return Err(Refusal::unsupported(Construct::Assembly, "an assembler name on a static, or a second one,"));
        }
        linkage.symbol = Some(label);
    }
    Ok(())
}

/// The type of a redeclared name, with what the visible declaration adds to it.
fn with_visible(context: &Context, name: &str, ty: Type) -> Result<Type> {
    Ok(match context.scopes.look_up(name)? {
        Some(Entity::Function(_, visible) | Entity::Global(_, visible)) => composite(&ty, &visible).unwrap_or(ty),
        _ => ty,
    })
}

/// Lowering compares each call with the definition, so declarations that disagree need no error here.
pub fn declare_function(context: &mut Context, name: &str, ty: Type, is_static: bool) -> Result<FunctionId> {
    let ty = with_visible(context, name, ty)?;
    let id = implicit_function(context, name, ty.clone())?;
    let function = &mut context.definitions.functions[id.0];
    if function.definition.is_none() {
        function.ty = composite(&ty, &function.ty).unwrap_or(ty.clone());
    }
    if is_static {
        function.linkage.symbol = None;
    }
    context.scopes.bind(name, Entity::Function(id, ty));
    Ok(id)
}

/// The function that has this name in the file, without bringing it into scope.
pub fn implicit_function(context: &mut Context, name: &str, ty: Type) -> Result<FunctionId> {
    match context.scopes.linked.get(name) {
        Some(&Entity::Function(id, _)) => return Ok(id),
        Some(_) => return invalid(format!("`{name}` is declared as two kinds of thing")),
        None => {}
    }
    let id = FunctionId(context.definitions.functions.len());
    context.definitions.functions.push(Function {
        linkage: new_linkage(context, name),
        ty: ty.clone(),
        definition: None,
    });
    context.scopes.linked.insert(name.into(), Entity::Function(id, ty));
    Ok(id)
}

fn declare_global(context: &mut Context, local: Local, is_static: bool) -> Result<GlobalId> {
    let (name, ty) = (local.name.clone(), with_visible(context, &local.name, local.ty.clone())?);
    let id = match context.scopes.linked.get(&name) {
        Some(&Entity::Global(id, _)) => id,
        Some(_) => return invalid(format!("`{name}` is declared as two kinds of thing")),
        None => add_global(context, new_linkage(context, &name), local.clone()),
    };
    let alignment = merged_alignment(context, [&context.definitions.global(id).variable, &local]);
    let global = &mut context.definitions.globals[id.0];
    let Some(merged) = composite(&global.variable.ty, &ty) else {
        return invalid(format!("`{name}` is declared with two types"));
    };
    global.variable.ty = merged;
    global.variable.alignment = alignment;
    if is_static {
        global.linkage.symbol = None;
    }
    context.scopes.linked.insert(name.clone(), Entity::Global(id, ty.clone()));
    context.scopes.bind(&name, Entity::Global(id, ty));
    Ok(id)
}

/// The greatest that either declaration gives, by an attribute or by its type. `None` if that is simply the type's.
fn merged_alignment(context: &Context, declarations: [&Local; 2]) -> Option<i128> {
    let is_stated =
        |local: &&Local| local.alignment.or(local.ty.alignment).or(local.ty.innermost().alignment).is_some();
    let alignments = declarations.map(|local| local.alignment.or_else(|| context.records().alignment(&local.ty).ok()));
    alignments[0].max(alignments[1]).filter(|_| declarations.iter().any(is_stated))
}

fn add_global(context: &mut Context, linkage: Linkage, variable: Local) -> GlobalId {
    let id = GlobalId(context.definitions.globals.len());
    context.scopes.bind(&variable.name, Entity::Global(id, variable.ty.clone()));
    context.definitions.globals.push(Global { linkage, variable, is_defined: false, initialiser: None });
    id
}

fn define_global(context: &mut Context, id: GlobalId, syntax: Option<&Node<Initializer>>) -> Result<()> {
    let global = &mut context.definitions.globals[id.0];
    (global.is_defined, global.linkage.position) = (true, context.here.clone());
    let Some(syntax) = syntax else { return Ok(()) };
    let Local { name, ty, .. } = global.variable.clone();
    if global.initialiser.is_some() {
        return invalid(format!("`{name}` is defined twice"));
    }
    let initialiser = match Given::of(context, syntax).and_then(|given| initialiser(context, &ty, given)) {
        Ok((initialiser, ty)) => {
            context.definitions.globals[id.0].variable.ty = ty.clone();
            context.scopes.bind(&name, Entity::Global(id, ty));
            Ok(initialiser)
        }
        Err(refusal) if statements::can_defer(context, &refusal, syntax.span) && !ty.is_open_array() => {
            Err(refusal.or_at(&context.here))
        }
        Err(refusal) => return Err(refusal),
    };
    context.definitions.globals[id.0].initialiser = Some(initialiser);
    Ok(())
}
