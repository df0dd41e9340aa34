//! The library's layouts get no help from the compiler, so a user's copy of one works as well.

use crate::project::Project;

const LAYOUTS: [&str; 5] = ["prelude/sparse", "prelude/array", "prelude/watched", "prelude/static", "std/layouts"];

#[test]
fn a_copy_of_each_layout_is_static_as_user_code() {
    let is_copied = |name: &str| LAYOUTS.iter().any(|layout| name.starts_with(layout));
    let mut project = Project::new();
    for module in jmf_stdlib::MODULES.iter().filter(|module| is_copied(module.name)) {
        let mut words = module.text.split(|it: char| !it.is_alphanumeric() && it != '_');
        let private = words.find(|word| word.len() > 1 && word.starts_with('_'));
        assert_eq!(private, None, "in {}", module.name);
        let file = module.name.rsplit('/').next().unwrap();
        project = project.with(file, module.text.replace("'std/layouts/", "'"));
    }
    let imports = LAYOUTS.map(|layout| format!("import '{}';\n", layout.rsplit('/').next().unwrap())).concat();
    let finished =
        project.with("a.jmf", imports + include_str!("copies/layouts.jmf")).exits(0, "run --deny-dynamic a.jmf");
    assert_eq!(
        finished.out,
        "level [Few(n=1),Pair(left=0,right=2),Tank(level=3),4]\n\
         [Flags(n=5,on=false),Row(n=6,x=0.0),Page(hits=0,n=7),Vec(x=8),true,true]\n"
    );
    assert_eq!(finished.err, "");
}
