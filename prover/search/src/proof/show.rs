//! Terms as text, for error messages and debugging.

use goatherd_format::{Node, Operator, TermId, Terms};

/// Shared subterms are spelled out, so the text could be exponentially long.
const MAX_LENGTH: usize = 4000;

/// Symbol `n` is `sn`, and argument `n` is `$n`.
pub fn show(terms: &Terms, term: TermId) -> String {
    let mut text = String::new();
    write(terms, term, &mut text);
    if text.len() > MAX_LENGTH {
        text.truncate(MAX_LENGTH);
        text.push('…');
    }
    text
}

fn write(terms: &Terms, term: TermId, out: &mut String) {
    if out.len() > MAX_LENGTH {
        return;
    }
    let node = terms.node(term);
    let (open, separator, close) = match node {
        _ if term == TermId::TRUE => return out.push_str("true"),
        _ if term == TermId::FALSE => return out.push_str("false"),
        Node::Argument(index) => return out.push_str(&format!("${index}")),
        Node::Apply(symbol, point) if point.is_empty() => return out.push_str(&format!("s{}", symbol.0)),
        Node::Sum(constant, parts) => return write_sum(terms, *constant, parts, out),
        Node::Apply(symbol, _) => (format!("s{}(", symbol.0), ", ", ")".to_owned()),
        Node::Ite(..) => ("ite(".to_owned(), ", ", ")".to_owned()),
        Node::Operation(Operator::Multiply, ..) => ("mul(".to_owned(), ", ", ")".to_owned()),
        Node::Operation(Operator::Divide, ..) => ("div(".to_owned(), ", ", ")".to_owned()),
        Node::Operation(Operator::BitAnd, ..) => ("and(".to_owned(), ", ", ")".to_owned()),
        Node::AtMost(_, bound) => (String::new(), "", format!(" <= {bound}")),
        Node::All(_) => ("(".to_owned(), " && ", ")".to_owned()),
        Node::Any(_) => ("(".to_owned(), " || ", ")".to_owned()),
    };
    out.push_str(&open);
    for (position, child) in node.children().into_iter().enumerate() {
        out.push_str(if position == 0 { "" } else { separator });
        write(terms, child, out);
    }
    out.push_str(&close);
}

fn write_sum(terms: &Terms, constant: i128, parts: &[(TermId, i128)], out: &mut String) {
    for (position, &(term, factor)) in parts.iter().enumerate() {
        out.push_str(match (position, factor < 0) {
            (0, false) => "",
            (0, true) => "-",
            (_, false) => " + ",
            (_, true) => " - ",
        });
        if factor.abs() != 1 {
            out.push_str(&format!("{}*", factor.abs()));
        }
        write(terms, term, out);
    }
    if parts.is_empty() {
        out.push_str(&constant.to_string());
    } else if constant != 0 {
        out.push_str(&format!(" {} {}", if constant < 0 { '-' } else { '+' }, constant.abs()));
    }
}
