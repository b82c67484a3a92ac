//! Names in nested blocks and lambdas. The parser and the resolver both keep theirs here.

use foldhash::HashMap;

pub struct Scopes<'s, T> {
    /// For each name, its meanings from the outermost, each with the depth of its scope.
    meanings: HashMap<&'s str, Vec<(usize, T)>>,
    /// The names that each open scope has added.
    open: Vec<Vec<&'s str>>,
    /// The depths of the scopes that are lambdas.
    lambdas: Vec<usize>,
}

impl<T> Default for Scopes<'_, T> {
    fn default() -> Self {
        Scopes { meanings: HashMap::default(), open: vec![Vec::new()], lambdas: Vec::new() }
    }
}

impl<'s, T> Scopes<'s, T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        Some(&self.meanings.get(name)?.last()?.1)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut T> {
        Some(&mut self.meanings.get_mut(name)?.last_mut()?.1)
    }

    /// The meaning that the innermost one hides.
    pub fn hidden(&self, name: &str) -> Option<&T> {
        Some(&self.meanings.get(name)?.iter().nth_back(1)?.1)
    }

    pub fn names(&self) -> impl Iterator<Item = &'s str> {
        self.meanings.iter().filter(|(_, stack)| !stack.is_empty()).map(|(name, _)| *name)
    }

    /// The names that the innermost scope has added, in order.
    pub fn own_names(&self) -> &[&'s str] {
        &self.open[self.depth()]
    }

    /// How many scopes are open inside the outermost.
    pub fn depth(&self) -> usize {
        self.open.len() - 1
    }

    pub fn depth_of(&self, name: &str) -> Option<usize> {
        Some(self.meanings.get(name)?.last()?.0)
    }

    pub fn in_lambda(&self) -> bool {
        !self.lambdas.is_empty()
    }

    /// Whether the name belongs to the innermost lambda, or outside any, to the function or script.
    pub fn is_local(&self, name: &str) -> bool {
        self.depth_of(name).is_some_and(|depth| depth >= self.lambda_depth())
    }

    fn lambda_depth(&self) -> usize {
        self.lambdas.last().copied().unwrap_or(0)
    }

    pub fn open_block(&mut self) {
        self.open.push(Vec::new());
    }

    pub fn open_lambda(&mut self) {
        self.open_block();
        self.lambdas.push(self.depth());
    }

    /// Ends the innermost scope, and gives what ends with it.
    pub fn close(&mut self) -> Vec<(&'s str, T)> {
        let depth = self.depth();
        self.lambdas.pop_if(|lambda| *lambda == depth);
        let names = self.open.pop().into_iter().flatten();
        names.filter_map(|name| Some((name, self.meanings.get_mut(name)?.pop()?.1))).collect()
    }

    /// Adds a name that lasts for the innermost block, and hides any other like it.
    pub fn declare(&mut self, name: &'s str, meaning: T) {
        self.add(name, meaning, self.depth());
    }

    /// Adds the name that `name=..` makes: in a script it lasts to the end of its lambda, and
    /// elsewhere to the end of its block.
    pub fn bind(&mut self, name: &'s str, meaning: T, in_script: bool) {
        self.add(name, meaning, if in_script { self.lambda_depth() } else { self.depth() });
    }

    fn add(&mut self, name: &'s str, meaning: T, depth: usize) {
        self.meanings.entry(name).or_default().push((depth, meaning));
        self.open[depth].push(name);
    }
}
