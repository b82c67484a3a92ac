//! Seeded files of rows: mostly plain, with something awkward now and then.

use rand::RngExt;
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};

const CITIES: &[&str] = &["Oslo", "Lima", "São Paulo", "Kuala Lumpur", "Accra"];
const ODD_CITIES: &[&str] = &["oslo", " Lima ", "", "'=x", "12", "`", "\u{A0}"];
const NOTES: &[&str] = &["", "gift", "\"late, twice\"", "leave at the door"];
const ODD_NOTES: &[&str] = &[
    "\"a \"\"b\"\"\"",
    "\"two\nlines\"",
    "\"two\r\n\rlines\"",
    "5\" nail",
    "\"Slow\" Ferry",
    " \"padded\"",
    "\"spaced\" ",
    "\"back\\\"slash\"",
    "\"\"",
];
const ODD_NUMBERS: &[&str] =
    &["", " 4 ", "\"6\"", "-0", "1e3", "+2", "0.125", "1.500", "123456789012345", "-3"];
const NON_NUMBERS: &[&str] = &["NA", "007", "$5", "n/a", "1234567890123456"];

const ODD_MEMBERS: &[&str] = &[
    r#""qty":null"#,
    r#""qty":-0"#,
    r#""qty":2.5e1"#,
    r#""qty":9007199254740993"#,
    r#""price":123456789012345678901234567890"#,
    r#""city":"S\u00e3o Paulo""#,
    r#""city":"\ud83d""#,
    r#""c\u0069ty":"Quito""#,
    r#""note":["a",{"b":[]}]"#,
    r#""extra":{"deep":[true,false,null,-1.5E-3,"\"\\"]}"#,
    r#""user":{"name":"x"}"#,
    r#""user":null"#,
    r#""late" : 4"#,
];
const BROKEN_MEMBERS: &[&str] = &[
    r#""x":01"#,
    r#""x":1."#,
    r#""x":1e999"#,
    r#""x":"\q""#,
    r#""x":"\u12g4""#,
    "\"x\":\"a\tb\"",
    r#""x":[1,]"#,
    r#""x":tru"#,
    r#""x":{"a"}"#,
    r#""x":1,"#,
    r#""x":1}{"y":2"#,
];

/// Chooses what a file is like. A kind of oddity is absent from most files, and rare or common in others.
struct Habits<'a> {
    random: &'a mut StdRng,
    rates: [f64; 8],
}

#[derive(Clone, Copy)]
enum Oddity {
    City,
    Note,
    Number,
    NonNumber,
    Filler,
    ShortRow,
    Member,
    Broken,
}

impl<'a> Habits<'a> {
    fn new(random: &'a mut StdRng, rows: usize) -> Self {
        let rare = (1.5 / rows as f64).min(0.3);
        let rates = [0.5, 0.6, 0.3, 0.15, 0.4, 0.1, 0.5, 0.06].map(|chance| {
            let is_common = chance > 0.2 && random.random_bool(0.3);
            f64::from(random.random_bool(chance)) * if is_common { 0.2 } else { rare }
        });
        Habits { random, rates }
    }

    fn has(&mut self, oddity: Oddity) -> bool {
        self.random.random_bool(self.rates[oddity as usize])
    }

    fn pick(&mut self, from: &[&str]) -> String {
        (*from.choose(self.random).unwrap()).to_owned()
    }

    fn either(&mut self, usual: &[&str], oddity: Oddity, odd: &[&str]) -> String {
        let from = if self.has(oddity) { odd } else { usual };
        self.pick(from)
    }

    fn number(&mut self, usual: String) -> String {
        let cell = self.either(&[&usual], Oddity::Number, ODD_NUMBERS);
        self.either(&[&cell], Oddity::NonNumber, NON_NUMBERS)
    }

    fn amounts(&mut self) -> [String; 2] {
        let (qty, cents) = (self.random.random_range(1..10), self.random.random_range(0..9999));
        [qty.to_string(), format!("{}.{:02}", cents / 100, cents % 100)]
    }

    fn joined(&mut self, lines: &[String]) -> String {
        let end = self.pick(&["\n", "\n", "\r\n", "\r"]);
        lines.join(&end) + &self.pick(&[&end, &end, "", "\x1A"])
    }
}

/// It has the columns `id`, `city`, `qty`, `price`, `late` (empty at first) and `note`.
pub fn table(random: &mut StdRng, rows: usize, separator: &str) -> String {
    let mut habits = Habits::new(random, rows);
    let price = habits.pick(&["price", "price", "price", "price", "Price"]);
    let mut lines = vec![["id", "city", "qty", &price, "late", "note"].join(separator)];
    let (first_late, mut total) = (habits.random.random_range(0..=2 * rows), 0.0);
    for id in 0..rows {
        let [qty, price] = habits.amounts().map(|amount| habits.number(amount));
        total += qty.trim_matches([' ', '"']).parse().unwrap_or(0.0);
        let mut cells = vec![
            id.to_string(),
            habits.either(CITIES, Oddity::City, ODD_CITIES),
            qty,
            price,
            if id < first_late { String::new() } else { habits.pick(&["", "5"]) },
            habits.either(NOTES, Oddity::Note, ODD_NOTES),
        ];
        if habits.has(Oddity::ShortRow) {
            cells.truncate(habits.random.random_range(1..6));
        }
        if habits.has(Oddity::Broken) {
            cells.push(habits.pick(&["more", "\"open"]));
        }
        lines.push(cells.join(separator));
        if habits.has(Oddity::Filler) {
            lines.push(habits.pick(&["", " ", &separator.repeat(5), "```", "\"\""]));
        }
    }
    if habits.random.random_bool(0.15) {
        lines.push(["", "Total", &total.to_string(), "", "", ""].join(separator));
    }
    habits.joined(&lines)
}

/// The same fields but `late`, and `user.name` and `user.age`.
pub fn json_lines(random: &mut StdRng, rows: usize) -> String {
    let mut habits = Habits::new(random, rows);
    let mut lines = Vec::new();
    for id in 0..rows {
        let ([qty, price], city) = (habits.amounts(), habits.pick(CITIES));
        let mut members = vec![
            format!(r#""id":{id}"#),
            format!(r#""city": "{city}""#),
            format!(r#""qty":{qty}"#),
            format!(r#""price":{price}"#),
            format!(r#""user":{{"name":"u{}","age":{}}}"#, id % 7, id % 50),
            format!(r#""note":"{}""#, habits.pick(&["", "gift", "leave at the door"])),
        ];
        if habits.has(Oddity::ShortRow) {
            members.shuffle(habits.random);
            members.pop();
        }
        for (oddity, odd) in [(Oddity::Member, ODD_MEMBERS), (Oddity::Broken, BROKEN_MEMBERS)] {
            members.extend(habits.has(oddity).then(|| habits.pick(odd)));
        }
        let gap = habits.either(&[",", ", "], Oddity::NonNumber, &[",\n"]);
        lines.push(format!("{{{}}}", members.join(&gap)));
        if habits.has(Oddity::Filler) {
            lines.push(habits.pick(&["", "", "", " ", "\u{A0}"]));
        }
    }
    habits.joined(&lines)
}
