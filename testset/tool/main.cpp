// smoothdae-testset: the command line.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <exception>
#include <iostream>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "control/names.hpp"
#include "harness/optimisers.hpp"
#include "smoothdae/version.h"
#include "tool/arguments.hpp"
#include "tool/command_table.hpp"
#include "tool/plot_file.hpp"

namespace smoothdae::testset {
namespace {

enum ExitStatus { all_ran = 0, some_run_failed = 1, bad_usage = 2 };

constexpr const char* default_tightest = "1e-10";

// tba takes seconds even at this Tol.
const char* default_tol(const Command& command) {
  return command.accepts(takes::tba) ? "1e-4" : "1e-6";
}

// A command that repeats its runs, or has long ones, takes fewer tolerances.
int default_per_decade(const Command& command) {
  return command.accepts(takes::repeats | takes::cases) ? 2 : 10;
}

std::map<std::string, Interface> interfaces() {
  return {{"native", Interface::native},
          {"sparse", Interface::sparse},
          {"daspk2", Interface::daspk2},
          {"peer", Interface::peer},
          {"ida", Interface::ida}};
}

std::vector<std::string> names_of_interfaces() {
  std::vector<std::string> names;
  for (const auto& [name, way_in] : interfaces()) {
    names.push_back(name);
  }
  return names;
}

struct Words {
  std::string format = "table";
  std::vector<std::string> problems;
  std::vector<std::string> cases;
  std::optional<std::string> tol;
  std::string from = "1e-4";
  std::optional<std::string> to;
  std::optional<int> per_decade;
  int repeats = 3;
  int threads = 2;
  std::string up_to = "1e6";
  std::vector<std::string> controllers;
  std::string way_in = "native";
  std::optional<std::string> plot;
  std::string file;
  std::vector<std::string> shootings;
  std::string optimiser;
  int starts = 10;
  int seeds = 300;
};

// CLI11's own handling of std::optional takes an empty value for none, in its later releases. An
// empty value is usually a shell variable that was never set, and has to be refused.
CLI::Option* add_optional(CLI::App& app, const std::string& name, std::optional<std::string>& word,
                          const std::string& purpose) {
  return app.add_option_function<std::string>(
      name, [&word](const std::string& given) { word = given; }, purpose);
}

void declare_optimisation_options(const Command& command, CLI::App& app, Words& words) {
  if (command.accepts(takes::shooting)) {
    app.add_option("--shooting", words.shootings, "The kind of shooting; each if none is named")
        ->transform(CLI::IsMember({"single", "multiple", "modified"}, CLI::ignore_case))
        ->allow_extra_args(false);
  }
  if (command.accepts(takes::optimiser)) {
    app.add_option("--optimiser,--optimizer", words.optimiser, "Ipopt, or NLopt's SLSQP")
        ->transform(CLI::IsMember({"ipopt", "slsqp"}, CLI::ignore_case));
  }
  if (command.accepts(takes::starts)) {
    app.add_option("--starts", words.starts, "From how many guesses")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
  }
}

std::vector<optimal::Shooting> shootings_of(const Words& words) {
  using enum optimal::Shooting;
  std::vector<optimal::Shooting> chosen;
  for (const optimal::Shooting shooting : {single, multiple, modified}) {
    if (words.shootings.empty() || std::ranges::count(words.shootings, name_of(shooting)) > 0) {
      chosen.push_back(shooting);
    }
  }
  return chosen;
}

void declare_timing_options(const Command& command, CLI::App& app, Words& words) {
  if (command.accepts(takes::repeats)) {
    app.add_option("--repeats", words.repeats, "A time is the best of so many")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
  }
  if (command.accepts(takes::threads)) {
    app.add_option("--threads", words.threads, "How many threads to use")
        ->check(CLI::Range(1, 1000))
        ->capture_default_str();
  }
  if (command.accepts(takes::size)) {
    app.add_option("--up-to", words.up_to, "About how many unknowns the largest grid has")
        ->check(CLI::IsMember({"1e3", "1e4", "1e5", "1e6"}))
        ->capture_default_str();
  }
}

void declare_problems(const Command& command, CLI::App& app, Words& words) {
  if (command.accepts(takes::problems)) {
    app.add_option("problems", words.problems, "The problems to solve; all if none is named");
  }
  if (command.accepts(takes::ten)) {
    app.add_option("problems", words.problems, "The problems to solve; the ten if none is named");
  }
  if (command.accepts(takes::tba)) {
    app.add_option("problems", words.problems, "The problems to solve; tba if none is named");
  }
  if (command.accepts(takes::file)) {
    app.add_option("file", words.file, "The CSV that a run has written")->required();
  }
  if (command.accepts(takes::seeds)) {
    app.add_option("--seeds", words.seeds, "How many models of each family")
        ->check(CLI::Range(1, 100'000))
        ->capture_default_str();
  }
  if (command.accepts(takes::cases)) {
    app.add_option("problems", words.cases, "The problems to solve; all if none is named");
  }
}

void declare_options(const Command& command, CLI::App& app, Words& words) {
  declare_problems(command, app, words);
  if (command.accepts(takes::tol)) {
    add_optional(app, "--tol", words.tol, "The tolerance, as 1e-6 or 1d-6")
        ->default_str(command.accepts(takes::cases | takes::own_tol) ? "each problem's own"
                                                                     : default_tol(command));
  }
  if (command.accepts(takes::range)) {
    app.add_option("--from", words.from, "The loosest tolerance")->capture_default_str();
    add_optional(app, "--to", words.to, "The tightest tolerance")->default_str(default_tightest);
    app.add_option("--per-decade", words.per_decade, "Tolerances in each decade")
        ->check(CLI::Range(1, 1000))
        ->default_str(std::to_string(default_per_decade(command)));
  }
  if (command.accepts(takes::controller | takes::controllers)) {
    const bool all = command.accepts(takes::controllers);
    app.add_option("--controller", words.controllers, "Any of " + control::list_of_names())
        ->allow_extra_args(false)
        ->default_str(std::string(all ? "all" : Controller::names().front()));
  }
  if (command.accepts(takes::way_in)) {
    app.add_option("--interface", words.way_in,
                   "C++, C++ with KLU, our DDASPK 2.0, the original in Octave, or IDA")
        ->transform(CLI::IsMember(names_of_interfaces(), CLI::ignore_case))
        ->capture_default_str();
  }
  if (command.accepts(takes::plot)) {
    add_optional(app, "--plot", words.plot, "Draw the results in FILE.svg or FILE.png, by gnuplot");
  }
  declare_timing_options(command, app, words);
  declare_optimisation_options(command, app, words);
}

void declare_commands(CLI::App& app, Words& words) {
  app.require_subcommand(0, 1);
  app.fallthrough();
  app.set_version_flag("--version", std::string("smoothdae ") + smoothdae_version());
  app.footer("Exit status: 0 if all ran, 1 if some run failed, 2 for bad usage.");
  app.add_option("--format", words.format, "How to write the results")
      ->transform(CLI::IsMember({"table", "csv", "json"}, CLI::ignore_case))
      ->capture_default_str();
  for (const Command& command : commands()) {
    if (command.kind != Kind::study) {
      declare_options(command, *app.add_subcommand(command.name, command.purpose), words);
    }
  }
  CLI::App& study = *app.add_subcommand("study", "Run an experiment")->ignore_case();
  study.require_subcommand(0, 1);
  for (const Command& command : commands()) {
    if (command.kind == Kind::study) {
      declare_options(command, *study.add_subcommand(command.name, command.purpose), words);
    }
  }
}

// Null until the command line has named one.
const Command* chosen_command(const CLI::App& app) {
  const CLI::App* last = &app;
  while (!last->get_subcommands().empty()) {
    last = last->get_subcommands().front();
  }
  const auto found = std::ranges::find(commands(), last->get_name(), &Command::name);
  return found == commands().end() ? nullptr : &*found;
}

// What would have done instead of a command line that makes no sense.
std::string advice(const CLI::App& app) {
  if (const Command* command = chosen_command(app)) {
    const std::string prefix = command->kind == Kind::study ? "study " : "";
    return "See \"" + prefix + command->name + " --help\" for the options that it takes.";
  }
  if (!app.got_subcommand("study")) {
    return "The commands are list, run, sweep, bench, trace and study; see --help.";
  }
  std::string studies;
  for (const Command& command : commands()) {
    if (command.kind == Kind::study) {
      append_item(studies, command.name);
    }
  }
  return "The studies are " + studies + ".";
}

Format format_of(const Words& words) {
  if (words.format == "table") {
    return Format::table;
  }
  return words.format == "csv" ? Format::csv : Format::json;
}

Interface interface_of(const Words& words) {
  const Method method{.way_in = interfaces().at(words.way_in)};
  const bool foreign = method.way_in == Interface::peer || method.way_in == Interface::ida;
  if (foreign && !words.controllers.empty()) {
    throw UsageError("the peer has its own controller, so --controller does not apply");
  }
  if (const auto reason = method.why_missing()) {
    throw UsageError(*reason);
  }
  return method.way_in;
}

Request request_of(const Command& command, Words words) {
  const Interface way_in = interface_of(words);
  if (words.problems.empty() && command.accepts(takes::ten)) {
    words.problems.assign(the_ten.begin(), the_ten.end());
  }
  if (words.problems.empty() && command.accepts(takes::tba)) {
    words.problems = {"tba"};
  }
  if (words.controllers.empty() && command.accepts(takes::controllers)) {
    words.controllers.assign(Controller::names().begin(), Controller::names().end());
  }
  if (words.controllers.empty()) {
    words.controllers.emplace_back(Controller::names().front());
  }
  const double from = parse_tolerance("--from", words.from);
  const std::string tightest = words.to.value_or(default_tightest);
  const double to = parse_tolerance("--to", tightest);
  if (from < to) {
    throw UsageError("--from is " + words.from + ", but must not be below --to, " + tightest);
  }
  return {.problems = parse_problems(words.problems),
          .cases = words.cases,
          .controllers = parse_controllers(words.controllers),
          .way_in = way_in,
          .tol = parse_tolerance("--tol", words.tol.value_or(default_tol(command))),
          .tol_given = words.tol.has_value(),
          .tolerances =
              tolerance_range(from, to, words.per_decade.value_or(default_per_decade(command))),
          .tightest_given = words.to.has_value(),
          .repeats = words.repeats,
          .threads = static_cast<std::size_t>(words.threads),
          .most_unknowns = std::stod(words.up_to),
          .plot = words.plot.has_value(),
          .file = words.file,
          .shootings = shootings_of(words),
          .optimiser = words.optimiser,
          .starts = static_cast<std::size_t>(words.starts),
          .seeds = static_cast<std::uint32_t>(words.seeds)};
}

void write_results(const Command& command, const Study& study, Format format) {
  if (command.kind == Kind::table) {
    write(study.table, format, std::cout);
  } else {
    write(study, format, std::cout);
  }
  if (!std::cout.flush()) {
    throw std::runtime_error("the results could not be written");
  }
  if (command.kind != Kind::table && format == Format::csv) {
    write_summary(study, std::cerr);
  }
}

// Returns whether every run succeeded.
bool execute(const Command& command, const Words& words) {
  const Request request = request_of(command, words);
  std::optional<PlotFile> plot;
  if (words.plot) {
    plot.emplace(*words.plot);
  }
  const Report report = command.compute(request);
  write_results(command, report.study, format_of(words));
  if (plot) {
    plot->draw(report.picture);
  }
  return report.study.ok;
}

ExitStatus run_tool(int argc, const char* const* argv) {
  CLI::App app("Solves problems of the Bari test set with smoothdae.", "smoothdae-testset");
  Words words;
  declare_commands(app, words);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& help) {
    app.exit(help);
    return all_ran;
  } catch (const CLI::ParseError& error) {
    throw UsageError(error.what() + ("\n" + advice(app)));
  }
  const Command* command = chosen_command(app);
  if (command == nullptr) {
    throw UsageError("a command is needed\n" + app.help());
  }
  return execute(*command, words) ? all_ran : some_run_failed;
}

}  // namespace
}  // namespace smoothdae::testset

int main(int argc, char** argv) {
  namespace testset = smoothdae::testset;
  try {
    return testset::run_tool(argc, argv);
  } catch (const testset::UsageError& error) {
    std::cerr << "smoothdae-testset: " << error.what() << '\n';
    return testset::bad_usage;
  } catch (const std::exception& error) {
    std::cerr << "smoothdae-testset: " << error.what() << '\n';
    return testset::some_run_failed;
  }
}
