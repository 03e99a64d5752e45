//! `check` and `explain`: classes, spellings, files and limits.

use crate::{Ran, feed, number, plain, program, run, seeded};
use proptest::prelude::*;
use weirdnum::{Control, Number};

pub fn check(options: &str, input: impl AsRef<[u8]>) -> Ran {
    feed(program(".".as_ref(), &format!("check {options}")), input.as_ref())
}

#[test]
fn classes_match_brute_force_to_a_million() {
    let input: String = (1..=plain::LIMIT).map(|n| format!("{n}\n")).collect();
    let output = check("-f csv", input).ok();
    assert_eq!(output.lines().count() as u64, plain::LIMIT + 1);
    for (line, facts) in output.lines().skip(1).zip(plain::facts()) {
        let fields: Vec<_> = line.split(',').collect();
        let expected =
            [facts.n.to_string(), facts.primes.len().to_string(), facts.class.to_string(), facts.primitive.to_string()];
        assert_eq!([fields[0], fields[5], fields[6], fields[7]], expected);
    }
}

#[test]
fn spellings() {
    let forms = [
        " 4030 ",
        "2 * 5 * 13 * 31",
        "10*403",
        "31*2*13*5",
        "2·5·13·31",
        "2 × 5 × 13 × 31",
        "2x5x13x31",
        "2 5 13 31",
        "2^1 5 13 31",
        r"$2^{1} \cdot 5 \times 13 \cdot 31$",
        "4030 = 2*5*13*31;",
        "[2, 5, 13, 31]",
        "[(2, 1), 5, (13, 1), 31]",
        "[2,1;5,1;13,1;31,1]",
        "{{2, 1}, {5, 1}, {13, 1}, {31, 1}}",
        "{2: 1, 5: 1, 13: 1, 31: 1}",
        "4030: 2 5 13 31",
        "[1, 1, 2, −1]",
        "[1 1, 2 -1]",
        "([2, 5, 13, 31], [1, 1, 2, -1])",
        "[2, 5, 13, 31] [1, 1, 2, -1]  *",
        "4,030",
        "4'030",
        "4_030",
        "4.03e3",
        "2**12-66",
    ];
    forms.into_iter().for_each(|form| assert_eq!(number(form).value(), 4030, "{form}"));
    for (form, value) in [
        ("2³·17·127", 17272),
        ("[1, None, None, 1, -2]", 17272),
        ("[1^4, 0]", 496),
        ("Mat([7,2])", 49),
        ("(2*5)^2*3", 300),
    ] {
        assert_eq!(number(form).value(), value, "{form}");
    }
    assert_eq!(check("-f value", "{20, 88}\n[ 20,104 ]\n20, 88; 104\n").ok(), "20\n88\n20\n104\n20\n88\n104\n");
    assert_eq!(
        ["index", "factors", "values"].map(|way| check(&format!("-f value --as {way}"), "[2, 3]").ok()),
        ["21\n", "6\n", "2\n3\n"]
    );
}

#[test]
fn bad_spellings_name_the_cause() {
    let faults = [
        ("20,104", 2, "20104 or the list 20, 104"),
        ("4.03E+03", 2, "spreadsheet"),
        ("21 = 2^2*5", 2, "differ"),
        ("0", 2, "not positive"),
        ("-20", 2, "not positive"),
        ("2*(1-3)", 2, "not positive"),
        ("20.5", 2, "not an integer"),
        ("4.030", 2, "dot"),
        ("2*5*", 2, "column 5"),
        ("[1^2, 0, 1]", 2, "no center"),
        ("[1, -4]", 2, "fewer than 4"),
        ("[1, 2", 2, "closing"),
        ("88 1040x", 2, "missing"),
        ("70 8360", 2, "b-file"),
        ("3^9^99", 3, "size limit"),
        ("1e9999999", 3, "size limit"),
        ("[1, 9999999999999]", 3, "at most"),
        (&"[".repeat(10_000), 3, "nest"),
        (&format!("[{}-1]", "1, ".repeat(59)), 3, "19,700 digits"),
    ];
    faults.into_iter().for_each(|(form, code, cause)| check("", form).fails(code, cause));
}

#[test]
fn files_as_people_save_them() {
    let utf16 = |text: &str, big: bool| {
        text.encode_utf16()
            .flat_map(|unit| if big { unit.to_be_bytes() } else { unit.to_le_bytes() })
            .collect::<Vec<_>>()
    };
    let texts = [
        "\u{feff}70\r\n\r\n836 # a note\r\n4030",
        "70\r836\r4030\r",
        "My weird numbers, 2026\n\nn\n70\n836\n4030\n",
        "# b-file\n1 70\n2 836\n3 4030\n",
        "57\t70\n58\t836\n59\t4030\n",
        "1,70\n2,836\n3,4030\n",
        "sep=;\nn;a(n)\n1;70\n2;836\n;\n3;4030\n",
        "\"70\"\n=\"836\"\n\"4,030\"\n",
        "id,Value,note\n1,70,\"a, b\"\n2,836,\n3,\"4,030\",c\n",
        "70;;\n836;;\n4030;;\n",
        "{\"n\": \"70\"}\n{\"n\": 836}\n{\"factors\": \"10*403\"}\n",
    ];
    let files = texts.map(|text| text.as_bytes().to_vec()).into_iter();
    for file in files.chain([
        utf16("\u{feff}70\n2²·11·19\n4030", false),
        utf16("\u{feff}70\n836\n4030\n", true),
        b"2\xb75\xb77\n2\xb2\xd711\xd719\n4\xa0030".to_vec(),
        b"70\n2\xb2\xb711\xb719\n4030".to_vec(),
    ]) {
        assert_eq!(check("-f value", &file).ok(), "70\n836\n4030\n", "{}", String::from_utf8_lossy(&file));
    }
    for big in [false, true] {
        check("", utf16("70\n", big)).fails(2, "save it as UTF-8");
    }
    assert_eq!(check("-f value --column b", "a,b\n20,70\n").ok(), "70\n");
    check("", "n,factors\n71,2*5*7\n").fails(2, "differ");
    check("", "#N/A\n70\n").fails(2, "line 1");
    check("", "no numbers here\n").fails(2, "no number");
}

#[test]
fn a_bad_line_does_not_lose_the_others() {
    let ran = check("-f value", "7o\n836\nnonsense\n4030\n");
    ran.fails(2, "line 3");
    assert!(ran.err.contains("line 1"));
    assert_eq!(ran.out, "836\n4030\n");
}

#[test]
fn every_format_reads_back() {
    let numbers = format!(
        "1\n7\n8\n15\n225\n6\n360\n[1^2, 2, 1, 1, 1, 2, 1, -2]\n2*(2^89-1)\n{}",
        run("list pan --below 1e5 -f value").ok()
    );
    let expected = check("-f factors", &numbers).ok();
    for format in ["value", "factors", "index", "jsonl", "csv", "bfile", "gp", "sage"] {
        assert_eq!(check("-f factors", check(&format!("-f {format}"), &numbers).ok()).ok(), expected, "{format}");
    }
}

#[test]
fn stated_factors_are_not_believed() {
    assert_eq!(number("2*318665857834031151167461").to_string(), "2*399165290221*798330580441");
    assert_eq!(number("[(4, 1), (209, 1)]").to_string(), "2^2*11*19");
    check("", "2^756839-1").fails(3, "give the factorization");
}

#[test]
fn a_million_digits_are_readable() {
    let value = check("-f value", "2^3400000*3").ok();
    assert!(value.len() > 1_000_000);
    assert!(check("", value).ok().contains("= 2^3400000 * 3  semiperfect, not primitive"));
}

#[test]
fn explanations_give_the_reason() {
    let explain = |n: &str| run(&format!("explain {n}")).ok();
    assert!(explain("20").contains("20 = 1 + 4 + 5 + 10"));
    assert!(explain("836").contains("7, which is 1 below\n  11, which is 3 above"));
    assert!(explain("10430").contains("its divisor 70 = 2 * 5 * 7 is abundant"));
    assert!(explain("10").contains("is 2 short"));
    let folder = tempfile::tempdir().unwrap();
    crate::run_in(folder.path(), "explain 836 --svg why.svg").ok();
    assert!(std::fs::read_to_string(folder.path().join("why.svg")).unwrap().contains("sum 11, over by 3"));
}

proptest! {
    #![proptest_config(seeded(4000))]

    #[test]
    fn the_parser_never_panics_and_its_numbers_read_back(
        pieces in prop::collection::vec(prop::sample::select("0 1 2 3 7 11 070 836 ^ * ** - + , , ; : = ( ) [ [ ] ] { } None Mat e . _ ' \" ² · \\ $ # é".split(' ').chain([" "]).collect::<Vec<_>>()), 0..9),
    ) {
        let (text, control) = (pieces.concat(), Control::with_threads(1));
        prop_assume!(!text.contains(['^', 'e', '²']) && !text.contains("**") || text.matches(char::is_numeric).count() < 4);
        match Number::parse(&text, &control) {
            Ok(number) => prop_assert_eq!(Number::parse(&number.to_string(), &control).unwrap(), number),
            Err(error) => prop_assert!(matches!(error.exit_code(), 2 | 3)),
        }
    }
}

#[test]
fn the_class_from_a_part_of_the_factors_is_that_of_the_whole() {
    let control = weirdnum::Control::with_threads(1);
    let prime = |bits: u32| (weirdnum::Integer::from(1) << bits).next_prime();
    let mut classes = Vec::new();
    for m in [1u64, 6, 20, 28, 70, 836, 945, 1155, 1 << 10, 1 << 16, 1 << 40, 70 * 149, 9272, 6 * 65539] {
        for primes in [[65_537.into(), prime(70)], [prime(33), prime(34)], [prime(17), prime(80)]] {
            let [p, q] = &primes;
            let whole = crate::number(&format!("{m}*{p}*{q}")).class(&control).unwrap();
            let value = weirdnum::Integer::from(p * q) * m;
            assert_eq!(weirdnum::Input::text(value.to_string()).class(&control).unwrap(), whole, "{m} {p} {q}");
            classes.push(whole.to_string());
        }
    }
    assert!(["deficient", "semiperfect", "weird"].iter().all(|class| classes.contains(&class.to_string())));
    // No budget would factor this.
    let hard = prime(200) * prime(210);
    for (m, class) in [(6, "semiperfect"), (10, "deficient"), (70, "weird")] {
        assert_eq!(weirdnum::Input::text(format!("{m}*{hard}")).class(&control).unwrap().to_string(), class);
    }
    // Here the class shows only once a first elliptic curve has found a prime.
    let late = format!("{}", weirdnum::Integer::from(&hard << 16) * 65_537);
    let lines = format!("70*{hard}\n{{\"n\": \"6*{hard}\"}}\n{late}\n28\n");
    assert_eq!(check("--format class", lines).ok(), "weird\nsemiperfect\nsemiperfect\nperfect\n");
    let mut command = crate::program(".".as_ref(), &format!("check {}", hard * 6));
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let first = std::io::BufRead::lines(std::io::BufReader::new(child.stderr.take().unwrap())).next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert!(first.unwrap().unwrap().contains("is semiperfect"));
}
