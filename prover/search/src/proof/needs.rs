//! Which pieces of a plan the proof depends on.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Need(usize);

impl Need {
    /// For what costs nothing, such as an initial value.
    pub const FREE: Self = Self(0);
}

struct Piece<Task> {
    is_wanted: bool,
    requires: Vec<Need>,
    task: Option<Task>,
}

/// A dependency graph that grows while it is searched. A piece may carry a task, which is handed out once the piece is
/// wanted and usually reveals more of the graph.
pub struct Needs<Task> {
    pieces: Vec<Piece<Task>>,
    todo: Vec<Need>,
}

impl<Task> Needs<Task> {
    pub fn new() -> Self {
        Needs { pieces: vec![Piece { is_wanted: true, requires: Vec::new(), task: None }], todo: Vec::new() }
    }

    pub fn add(&mut self, requires: Vec<Need>) -> Need {
        self.pieces.push(Piece { is_wanted: false, requires, task: None });
        Need(self.pieces.len() - 1)
    }

    pub fn add_task(&mut self, requires: Vec<Need>, task: Task) -> Need {
        let need = self.add(requires);
        self.pieces[need.0].task = Some(task);
        need
    }

    pub fn is_wanted(&self, need: Need) -> bool {
        self.pieces[need.0].is_wanted
    }

    pub fn want(&mut self, need: Need) {
        if !std::mem::replace(&mut self.pieces[need.0].is_wanted, true) {
            self.todo.push(need);
        }
    }

    /// Wants `required` if `dependent` is ever wanted.
    pub fn link(&mut self, dependent: Need, required: Need) {
        if self.is_wanted(dependent) { self.want(required) } else { self.pieces[dependent.0].requires.push(required) }
    }

    pub fn next_task(&mut self) -> Option<(Need, Task)> {
        while let Some(need) = self.todo.pop() {
            for required in std::mem::take(&mut self.pieces[need.0].requires) {
                self.want(required);
            }
            if let Some(task) = self.pieces[need.0].task.take() {
                return Some((need, task));
            }
        }
        None
    }
}
