//! Expressions whose value depends on the order of evaluation, since their calls change what the rest reads.

use super::programs::Program;
use super::template::choose;
use fastrand::Rng;

const TOP: &str = "struct @pair { unsigned first, second; };
static unsigned @x = 1, @y = 2, @list[4] = {3, 4, 5, 6}, *@cursor = @list;
static unsigned @set(void) { @x = @x * 3 + 4; return 2; }
static unsigned @get(void) { return @x + @list[1]; }
static unsigned @step(void) { @cursor = @list + 1; @list[0] += 8; return 1; }
static unsigned @both(unsigned a, unsigned b) { return a * 16 + b; }
static unsigned @sum(struct @pair p) { return p.first * 16 + p.second; }
";

pub fn generate(seed: u64) -> Program {
    let mut orders = Orders { rng: Rng::with_seed(seed), stores: vec!["@x", "@y", "*@cursor"] };
    let value = orders.operation(1);
    let shown = "observe(@x); observe(@y); observe(@list[0]); observe(@list[1]); observe(@list[2]); observe(@list[3]);";
    let text = format!("{TOP}void @test(void) {{\nunsigned value = {value};\nobserve(value);\n{shown}\n}}\n");
    Program { text: choose(&text, &mut orders.rng), parameters: Vec::new() }
}

struct Orders {
    rng: Rng,
    /// What the expression has neither read nor written itself. A second use could be undefined, not just unspecified.
    stores: Vec<&'static str>,
}

impl Orders {
    fn place(&mut self) -> Option<&'static str> {
        (!self.stores.is_empty()).then(|| self.stores.swap_remove(self.rng.usize(..self.stores.len())))
    }

    fn operand(&mut self, depth: usize) -> String {
        if depth > 0 && self.rng.bool() {
            return self.operation(depth - 1);
        }
        match self.rng.bool().then(|| self.place()).flatten() {
            Some(place) => format!("(${{{place}$|{place}$|({place})++$|--{place}$|{place} = 7$|{place} += 5$}})"),
            None => "${@set()$|@set()$|@get()$|@step()$|9$}".into(),
        }
    }

    fn operation(&mut self, depth: usize) -> String {
        let (kind, left) = (self.rng.u8(..8), self.operand(depth));
        if let Some(place) = (kind < 2).then(|| self.place()).flatten() {
            return format!("({place} ${{=$|+=$|*=$}} {left})");
        }
        let right = self.operand(depth);
        match kind {
            2 => format!("@both({left}, {right})"),
            3 => format!("${{@sum((struct @pair){{{left}, {right}}})$|(unsigned[]){{{left}, {right}}}[1]$}}"),
            4 => format!("(@list[2 + {left} % 2] ${{=$|^=$}} {right})"),
            _ => format!("({left} ${{+$|-$|*$|<$|&&$|,$|^$}} {right})"),
        }
    }
}
