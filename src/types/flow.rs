//! The likely type of each variable, as the walk passes what binds and updates it.
//!
//! The walk passes each statement once. So a variable that changes has a known type only where no
//! later change can come back round to it, through a loop or a lambda.

use foldhash::{HashMap, HashSet};

use crate::resolve::{Type, Variable, VariableId};
use crate::syntax::ast::Lambda;

/// The expressions that may be walked again for calls of named lambdas, which keeps the time linear.
const REWALKED_PARTS: usize = 50_000;

pub struct Flow<'a> {
    variables: Vec<History>,
    /// The blocks that are open, from the outermost.
    regions: Vec<Region>,
    opened: usize,
    /// A named lambda is walked at each call, with the types of that call's arguments.
    pub named: HashMap<VariableId, &'a Lambda>,
    /// Those that are being walked.
    pub active: HashSet<VariableId>,
    /// Those whose every use has been such a call. The rest must be walked with unknown arguments.
    pub followed: HashMap<VariableId, bool>,
    pub fuel: usize,
}

#[derive(Clone, Default)]
struct History {
    /// What it was last given, and in which region.
    latest: Type,
    region: Region,
    /// All that it has been given.
    all: Type,
    /// How many regions were open when its life began.
    born: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Region {
    id: usize,
    depth: usize,
    /// The depth of the innermost loop or lambda that it is, or is in.
    repeats_from: usize,
}

/// How often a block may run.
#[derive(Clone, Copy, PartialEq)]
pub enum Runs {
    AtMostOnce,
    Repeatedly,
}

impl Flow<'_> {
    pub fn new(variables: usize) -> Self {
        Flow {
            variables: vec![History::default(); variables],
            regions: vec![Region::default()],
            opened: 0,
            named: HashMap::default(),
            active: HashSet::default(),
            followed: HashMap::default(),
            fuel: REWALKED_PARTS,
        }
    }

    fn region(&self) -> Region {
        self.regions.last().copied().unwrap_or_default()
    }

    pub fn open(&mut self, runs: Runs) {
        let depth = self.regions.len();
        let repeats_from =
            if runs == Runs::Repeatedly { depth } else { self.region().repeats_from };
        self.opened += 1;
        self.regions.push(Region { id: self.opened, depth, repeats_from });
    }

    pub fn close(&mut self) {
        self.regions.pop();
    }

    /// Starts a variable's life, with no value.
    pub fn declare(&mut self, id: VariableId) {
        let region = self.region();
        self.variables[id.0] =
            History { latest: Type::Never, region, all: Type::Never, born: region.depth };
    }

    pub fn assign(&mut self, id: VariableId, kind: &Type) {
        let (region, latest) = (self.region(), kind.bounded());
        let history = &mut self.variables[id.0];
        *history = History { all: history.all.join(&latest).bounded(), latest, region, ..*history };
    }

    /// What it holds, leaving aside changes that come later in the text.
    pub fn so_far(&self, id: VariableId) -> &Type {
        let History { latest, region, all, .. } = &self.variables[id.0];
        if self.is_open(*region) { latest } else { all }
    }

    pub fn read(&self, id: VariableId, variable: &Variable) -> Type {
        let History { region, born, .. } = self.variables[id.0];
        let settled_at = if self.is_open(region) { region.depth } else { born };
        let may_come_round =
            (variable.is_rebound || variable.is_updated) && self.region().repeats_from > settled_at;
        match self.so_far(id) {
            _ if may_come_round || variable.is_updated_by_lambda => Type::Any,
            Type::Never => Type::Any,
            kind => kind.clone(),
        }
    }

    fn is_open(&self, region: Region) -> bool {
        self.regions.get(region.depth) == Some(&region)
    }
}
