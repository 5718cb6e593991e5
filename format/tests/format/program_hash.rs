use goatherd_format::{Block, BlockId, Exit, Operator, Program, Statement, Symbol, TermId, Terms};
use std::collections::BTreeSet;

/// Builds the symbols in the given order. Each `change` from 1 to [`CHANGES`] alters one detail.
fn program(order: &[u32], change: u8) -> Program {
    let mut terms = Terms::default();
    order.iter().for_each(|&symbol| _ = terms.symbol(Symbol(symbol)));
    let [x, y] = [0, 1].map(|symbol| terms.symbol(Symbol(symbol)));
    let one_if = |changed| u8::from(change == changed);
    let swapped_if = |changed, a, b| if change == changed { (b, a) } else { (a, b) };

    let sum = terms.sum(one_if(1).into(), &[(x, 2), (y, 3 + i128::from(one_if(2)))]);
    let product = terms.operation(if change == 3 { Operator::BitAnd } else { Operator::Multiply }, x, y);
    let (dividend, divisor) = swapped_if(4, sum, product);
    let quotient = terms.operation(Operator::Divide, dividend, divisor);
    let argument = terms.argument(one_if(5));
    let (first, second) = swapped_if(6, argument, quotient);
    let read = terms.apply(Symbol(2 + u32::from(one_if(7))), &[first, second]);
    let bounds = [terms.at_most(x, one_if(8).into()), terms.at_most(y, 5)];
    let bounds = if order[0] == 0 { bounds } else { [bounds[1], bounds[0]] };
    let condition = if change == 9 { terms.any(&bounds) } else { terms.all(&bounds) };
    let (then, otherwise) = swapped_if(10, read, x);
    let value = terms.ite(condition, then, otherwise);

    let target = |changed| BlockId(1 + u32::from(one_if(changed)));
    let havoc =
        if change == 11 { Statement::Assign(Symbol(0), x) } else { Statement::Havoc(Symbol(one_if(12).into())) };
    let statements = vec![havoc, Statement::Assign(Symbol(2 + u32::from(one_if(13))), value)];
    let condition = if change == 14 { TermId::TRUE } else { condition };
    let end = |exit| Block { counts_lap: false, statements: Vec::new(), exit };
    let blocks = vec![
        Block {
            counts_lap: change == 15,
            statements,
            exit: Exit::Branch { condition, then: target(16), otherwise: target(17) },
        },
        end(Exit::Goto(target(18))),
        end(if change == 19 { Exit::Stop } else { Exit::Fail }),
    ];
    let init = vec![terms.at_most(x, 9 + i128::from(one_if(20)))];
    Program { terms, arities: vec![0, 0, 2, 2 + one_if(21)], init, blocks }
}

const CHANGES: u8 = 21;

#[test]
fn the_hash_ignores_ids_and_unused_terms() {
    assert_eq!(program(&[0, 1], 0).hash(), program(&[7, 1, 0], 0).hash());
}

#[test]
fn the_hash_sees_every_detail() {
    let hashes: BTreeSet<_> = (0..=CHANGES).map(|change| program(&[0, 1], change).hash()).collect();
    assert_eq!(hashes.len(), usize::from(CHANGES) + 1);
}

/// Archived certificates hold hashes like this one.
#[test]
fn the_hash_is_stable() {
    assert_eq!(
        program(&[0, 1], 0).hash().to_string(),
        "c203025f055ef3f10e33f287bbe837e3f8fde38ce209f509c25f77f36a160351"
    );
}
