//! Takes attributes out of the tokens, but for those of layout, which it puts where lang-c can read them.

use super::keywords::{is_attribute, is_tag_keyword};
use super::markers;
use super::tokens::{Token, is_word, skip, text};
use crate::refusal::{Construct, Refusal};

/// Attributes that change neither layout nor meaning. gcc does not know `needs`, by which a model keeps its helpers.
const HARMLESS: &str = "access alloc_align alloc_size always_inline artificial assume_aligned cold const deprecated \
    designated_init error externally_visible fallthrough flatten format format_arg gnu_inline hot leaf malloc may_alias \
    maybe_unused needs no_icf no_instrument_function no_sanitize no_sanitize_address no_sanitize_thread \
    no_sanitize_undefined no_stack_protector noclone nocommon noinline noipa nonnull nonstring noplt noreturn nothrow \
    pure retain returns_nonnull returns_twice sentinel tls_model unused used visibility warn_unused_result warning";

/// Gives the new tokens, and the first attribute that is not understood.
///
/// gcc gives a struct, union or enum the attributes that follow its keyword or its closing brace. They all end up
/// after the brace, together with one for `#pragma pack`.
pub fn sift<'a>(tokens: &[Token<'a>]) -> (Vec<Token<'a>>, Option<Refusal>) {
    let (mut out, mut problem) = (Vec::<Token>::new(), None);
    // For each open brace that defines a type, the attributes that wait for its end.
    let mut open: Vec<Option<Vec<Token>>> = Vec::new();
    let mut after_keyword = Vec::new();
    let mut index = 0;
    while let Some(token) = tokens.get(index) {
        let before = |distance| text(&out, out.len().wrapping_sub(distance));
        let follows_keyword = is_tag_keyword(before(1));
        if is_attribute(token.text) && text(tokens, index + 1) == "(" {
            let end = skip(tokens, index + 1);
            let kept = layout_attributes(&tokens[index..end], &mut problem);
            if follows_keyword {
                after_keyword.extend(kept)
            } else {
                out.extend(kept)
            }
            index = end;
            continue;
        }
        let defines_type = token.text == "{" && (follows_keyword || (is_word(before(1)) && is_tag_keyword(before(2))));
        // Tokens that had something between them must not run together.
        let follows_gap = text(tokens, index.wrapping_sub(1)) != before(1);
        if token.text != "__extension__" {
            out.push(Token { space: token.space + usize::from(follows_gap), ..token.clone() });
        }
        match token.text {
            "{" => open.push(defines_type.then(|| std::mem::take(&mut after_keyword))),
            "}" => {
                if let Some(waiting) = open.pop().flatten() {
                    out.extend(waiting);
                    let packing =
                        token.packing.map(|cap| [markers::PACKING, "(", cap, ")"].map(|it| token.replaced(it)));
                    out.extend(packing.map(|inner| attribute(token, &inner)).unwrap_or_default());
                }
            }
            // gcc ignores the attributes of a mere mention.
            _ if !follows_keyword => after_keyword.clear(),
            _ => {}
        }
        index += 1;
    }
    (out, problem)
}

/// `packed` and `aligned`, each as an attribute of its own.
fn layout_attributes<'a>(list: &[Token<'a>], problem: &mut Option<Refusal>) -> Vec<Token<'a>> {
    let mut kept = Vec::new();
    // The list starts with `__attribute__((`.
    let mut index = 3;
    while let Some(token) = list.get(index) {
        let end = if text(list, index + 1) == "(" { skip(list, index + 1) } else { index + 1 };
        let name = token.text.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(token.text);
        if matches!(name, "packed" | "aligned") {
            kept.extend(attribute(token, &[&[token.replaced(name)], &list[index + 1..end]].concat()));
        } else if is_word(name) && HARMLESS.split(' ').all(|harmless| harmless != name) {
            let refusal = Refusal::unsupported(Construct::Attribute, &format!("the attribute `{name}`"));
            problem.get_or_insert(refusal.or_at(&token.position));
        }
        index = end;
    }
    kept
}

fn attribute<'a>(place: &Token<'a>, inner: &[Token<'a>]) -> Vec<Token<'a>> {
    let open = ["__attribute__", "(", "("].map(|text| place.replaced(text));
    let close = [")", ")"].map(|text| place.replaced(text));
    [&open, inner, &close].concat()
}
