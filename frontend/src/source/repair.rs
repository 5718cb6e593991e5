//! Rewrites the tokens of a declaration where lang-c would reject or misread them.

use super::keywords::{is_asm, is_qualifier, is_storage_keyword, is_tag_keyword, is_type_keyword, is_typeof};
use super::markers;
use super::tokens::{Token, is_word, skip, text};
use std::collections::{BTreeMap, HashSet};

/// Changes to tokens, by index.
struct Edits<'t, 'a> {
    tokens: &'t [Token<'a>],
    typedefs: &'t HashSet<&'a str>,
    replacements: BTreeMap<usize, Vec<&'a str>>,
    additions: BTreeMap<usize, Vec<&'a str>>,
}

pub fn repair<'a>(tokens: &[Token<'a>], typedefs: &HashSet<&'a str>) -> Vec<Token<'a>> {
    let mut edits = Edits { tokens, typedefs, replacements: BTreeMap::new(), additions: BTreeMap::new() };
    edits.supply_implicit_int();
    edits.let_parameters_hide_typedefs();
    let mut depth = 0_usize;
    for (index, token) in tokens.iter().enumerate() {
        depth = (depth + usize::from(token.text == "{")).saturating_sub(usize::from(token.text == "}"));
        edits.spell_extension(index);
        edits.prevent_misreading(index);
        if is_asm(token.text) && depth > 0 {
            edits.simplify_assembly(index);
        }
    }
    edits.apply()
}

impl<'a> Edits<'_, 'a> {
    fn at(&self, index: usize) -> &'a str {
        text(self.tokens, index)
    }

    fn starts_type(&self, index: usize) -> bool {
        is_type_keyword(self.at(index)) || self.typedefs.contains(self.at(index))
    }

    /// The index of the bracket that closes the one at `index`.
    fn closing(&self, index: usize) -> usize {
        skip(self.tokens, index) - 1
    }

    fn replace(&mut self, index: usize, words: &[&'a str]) {
        self.replacements.entry(index).or_insert_with(|| words.to_vec());
    }

    fn add_after(&mut self, index: usize, words: &[&'a str]) {
        self.additions.entry(index).or_default().extend(words);
    }

    fn apply(self) -> Vec<Token<'a>> {
        let mut out = Vec::new();
        let mut follows_edit = false;
        for (index, token) in self.tokens.iter().enumerate() {
            let (replacement, addition) = (self.replacements.get(&index), self.additions.get(&index));
            if replacement.is_none() {
                out.push(Token { space: token.space + usize::from(follows_edit), ..token.clone() });
            }
            out.extend(replacement.into_iter().chain(addition).flatten().map(|word| token.replaced(word)));
            follows_edit = replacement.or(addition).is_some();
        }
        out
    }

    /// Syntax that lang-c lacks.
    fn spell_extension(&mut self, index: usize) {
        let has_operand = self.at(index + 1) == "(";
        match self.at(index) {
            "__int128" | "__int128__" | "__int128_t" => self.replace(index, &[markers::INT128]),
            "__uint128_t" => self.replace(index, &["unsigned", markers::INT128]),
            "__float80" | "__float128" => self.replace(index, &["_Float128"]),
            "__thread" => self.replace(index, &["_Thread_local"]),
            "__auto_type" => self.replace(index, &["__typeof", "(", markers::AUTO_TYPE, ")"]),
            "?" if self.at(index + 1) == ":" => self.add_after(index, &[markers::OMITTED]),
            "(" if self.starts_type(index + 1) && self.can_precede_operand(index.wrapping_sub(1)) => {
                let brace = self.closing(index) + 1;
                if (self.at(brace), self.at(brace + 1)) == ("{", "}") {
                    self.add_after(brace, &[markers::OMITTED]);
                }
            }
            "_Alignas" if has_operand => {
                let measure = if self.starts_type(index + 2) { "_Alignof" } else { "+" };
                self.replace(index, &["__attribute__", "(", "(", markers::ALIGNAS, "(", measure]);
                self.add_after(self.closing(index + 1), &[")", ")", ")"]);
            }
            "_Alignof" | "__alignof" | "__alignof__" if has_operand && !self.starts_type(index + 2) => {
                self.replace(index, &[markers::ALIGNOF]);
            }
            // Each type becomes the operand of a `sizeof`.
            "__builtin_types_compatible_p" if has_operand => {
                let close = self.closing(index + 1);
                let mut parts = std::iter::successors(Some(index + 2), |&part| Some(skip(self.tokens, part)));
                if let Some(comma) = parts.find(|&part| part >= close || self.at(part) == ",") {
                    self.add_after(index + 1, &["sizeof", "("]);
                    self.replace(comma, &[")", ",", "sizeof", "("]);
                    self.add_after(close, &[")"]);
                }
            }
            _ => {}
        }
    }

    /// False where a parenthesis holds parameters or the head of a statement.
    fn can_precede_operand(&self, index: usize) -> bool {
        let is_in_body = || self.tokens.iter().take(index).any(|token| matches!(token.text, "{" | "="));
        match self.at(index) {
            "return" | "sizeof" | "else" | "do" => true,
            // After a cast, or after a declarator in parentheses.
            ")" => is_in_body(),
            word => !is_word(word),
        }
    }

    fn prevent_misreading(&mut self, index: usize) {
        let (word, next, after) = (self.at(index), self.at(index + 1), self.at(index + 2));
        let typedef_declares = self.typedefs.contains(next) && (after == "*" || is_word(after));
        let declares = typedef_declares || is_type_keyword(next) || is_storage_keyword(next) || next == "_Alignas";
        match word {
            // It wants a statement after a label.
            ":" if next == "}" || (declares && self.is_in_label_of_block_item(index)) => self.add_after(index, &[";"]),
            // It reads `for (T *p; …)` as a product, and `for (T (*p)[1]; …)` as a call.
            "(" if self.at(index.wrapping_sub(1)) == "for"
                && (typedef_declares || (self.typedefs.contains(next) && after == "(")) =>
            {
                self.add_after(index, &["auto"])
            }
            // It takes other spellings of `__typeof` for a function, and `typeof(T *)` for the start of a product.
            _ if is_typeof(word) => {
                self.replace(index, &["__typeof"]);
                if self.typedefs.contains(after) && self.at(index + 3) == "*" {
                    self.replace(index + 2, &["__typeof", "(", after, ")"]);
                }
            }
            _ => {}
        }
    }

    /// Under `if` and the like, a `;` after the label would end the statement. No declaration can stand there, so what
    /// looks like one is a product with a variable that hides a typedef.
    fn is_in_label_of_block_item(&self, index: usize) -> bool {
        let words = || (0..index).rev().map(|at| self.at(at)).take_while(|word| !matches!(*word, "{" | "}" | ";"));
        let count = |wanted| words().filter(|&word| word == wanted).count();
        count("(") == count(")")
            && !words().any(|word| matches!(word, "if" | "else" | "while" | "for" | "do" | "switch"))
    }

    /// lang-c does not let a parameter hide a typedef, but a variable can. The elaborator passes over a declaration
    /// with this impossible storage class.
    fn let_parameters_hide_typedefs(&mut self) {
        let Some(brace) = (1..self.tokens.len()).find(|&index| self.at(index) == "{" && self.at(index - 1) == ")")
        else {
            return;
        };
        let mut depth = 0_usize;
        for index in 2..brace {
            let (word, before, earlier) = (self.at(index), self.at(index - 1), self.at(index - 2));
            depth = (depth + usize::from(before == "(")).saturating_sub(usize::from(before == ")"));
            let is_part_of_type = |word| word == "*" || is_word(word);
            let follows_type = is_part_of_type(before)
                && !is_tag_keyword(before)
                && (is_part_of_type(earlier) || !(is_qualifier(before) || before == "register"));
            if depth == 1
                && follows_type
                && self.typedefs.contains(word)
                && matches!(self.at(index + 1), "," | ")" | "[")
            {
                self.add_after(brace, &["_Thread_local", "register", "int", word, ";"]);
            }
        }
    }

    /// `f(a) { … }` and `static n;` have the type `int`.
    fn supply_implicit_int(&mut self) {
        let is_class = |word| (is_storage_keyword(word) && word != "_Static_assert") || is_qualifier(word);
        let first = self.tokens.iter().take_while(|token| is_class(token.text)).count();
        let name = self.at(first);
        let is_name = is_word(name) && !self.starts_type(first) && !name.starts_with('_');
        if is_name && matches!(self.at(first + 1), "(" | ";" | "," | "=" | "[") {
            self.replace(first, &["int", name]);
        }
    }

    /// Only assembly with no instructions is left to the parser.
    fn simplify_assembly(&mut self, index: usize) {
        let qualifiers = self.tokens[index + 1..].iter().take_while(|token| is_word(token.text)).count();
        let (open, end) = (index + 1 + qualifiers, skip(self.tokens, index + 1 + qualifiers));
        let template = self.tokens.iter().skip(open + 1).take_while(|token| token.text == "\"\"").count();
        let is_empty = template > 0 && matches!(self.at(open + 1 + template), ")" | ":");
        let jumps = (index..open).any(|word| self.at(word) == "goto");
        let does_nothing = is_empty && !jumps;
        self.replace(index, &[if does_nothing { "__asm__" } else { markers::ASSEMBLY }]);
        for dropped in index + 1..if does_nothing { open } else { end } {
            self.replace(dropped, &[]);
        }
    }
}
