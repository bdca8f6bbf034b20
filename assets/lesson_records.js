// A student's answers, as components/widgets/lesson_records.py declares them.
((fracepi) => {
  const h = React.createElement;

  function read() {
    try {
      return new Map(JSON.parse(fracepi.stored("lessons")));
    } catch {
      return new Map();
    }
  }

  // For a frame that is denied storage, the records last as long as the page.
  let records = read();

  function write(changed) {
    records = changed;
    fracepi.stored("lessons", JSON.stringify([...changed]));
  }

  addEventListener("storage", () => {
    records = read();
  });

  function LessonRecord({ lesson, title, question, answer, isRight, solution }) {
    React.useEffect(() => {
      const known = records.get(lesson) ?? { title, question, answer, isRight };
      write(new Map(records).set(lesson, { ...known, solution: solution || known.solution }));
    }, [lesson, title, question, answer, isRight, solution]);
    return null;
  }

  function LessonMark({ lesson }) {
    fracepi.useLiveSession();
    const record = records.get(lesson);
    if (!record) return null;
    return h("span", { className: record.solution ? "verdict good" : "verdict" }, record.solution ? "Solved" : "Begun");
  }

  const prediction = ({ answer, isRight }) => `${answer} (${isRight ? "right" : "not right"})`;
  const task = ({ solution }) => (solution ? `Solved: ${solution}` : "Not solved yet");

  function LessonSummary({ lessons }) {
    const session = fracepi.useLiveSession();
    const [name, setName] = React.useState("");
    const mine = lessons.map((lesson) => records.get(lesson)).filter(Boolean);
    if (!mine.length) return null;
    const tally = `${mine.filter((one) => one.solution).length} of ${lessons.length} lessons solved`;
    const save = () => {
      const head = ["FracEpi: my answers", name, new Date().toLocaleDateString("sv"), tally].filter(Boolean);
      const parts = mine.map((one) => [one.title, one.question, `First answer: ${prediction(one)}`, task(one)]);
      const text = [head, ...parts].map((lines) => lines.join("\r\n")).join("\r\n\r\n");
      fracepi.files.saveText("answers.txt", `\ufeff${text}\r\n`, "text/plain");
    };
    const forget = () => {
      if (confirm("Forget your answers to all lessons?")) write(new Map());
      session.redraw();
    };
    const entry = (one) => h("li", null, h("strong", null, `${one.title}. `), `${prediction(one)}. ${task(one)}.`);
    return h(
      "section",
      { className: "card", id: "answers" },
      h("h2", null, `Your answers: ${tally}`),
      h("ul", { className: "effects" }, ...mine.map(entry)),
      h(
        "div",
        { className: "toolbar" },
        h(
          "label",
          null,
          "Your name ",
          h("input", { type: "text", value: name, onChange: ({ target }) => setName(target.value) }),
        ),
        h("button", { className: "primary", onClick: save }, "Save to hand in"),
        h("button", { onClick: forget }, "Forget them"),
      ),
      h("p", { className: "hint" }, "Only this browser keeps them."),
    );
  }

  fracepi.widgets = { ...fracepi.widgets, LessonRecord, LessonMark, LessonSummary };
})(window.fracepi);
