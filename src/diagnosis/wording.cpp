#include "diagnosis/wording.hpp"

#include <algorithm>
#include <array>
#include <string_view>
#include <vector>

namespace smoothdae {
namespace diagnosis {
namespace {

// In a finding, $V stands for the variables and $E for the equations. A sentence is left out if one
// of its lists is empty.
struct Words {
  Trouble trouble;
  std::string_view name;
  std::array<std::string_view, 3> findings;
};

constexpr std::array<Words, 16> all_words = {{
    {Trouble::none, "none", {}},
    {Trouble::outside_the_domain,
     "outside_the_domain",
     {"$E is infinite or NaN.", "No step is short enough to stay inside the model's domain."}},
    {Trouble::singular_system,
     "singular_system",
     {"The equations do not determine $V.", "Nothing new is said by $E."}},
    {Trouble::inconsistent_start,
     "inconsistent_start",
     {"The initial values do not satisfy $E.", "It is $V that would have to jump."}},
    {Trouble::no_consistent_start,
     "no_consistent_start",
     {"The search came no nearer to satisfying $E."}},
    {Trouble::high_index,
     "high_index",
     {"The index seems too high, in $V.",
      "That is a guess: an equation that is flat in its own unknown looks the same."}},
    {Trouble::discontinuity,
     "discontinuity",
     {"There is likely a discontinuity here, or noise in the residual.", "It shows in $E.",
      "The largest change is that of $V."}},
    {Trouble::blow_up,
     "blow_up",
     {"The solution seems to blow up: the value or the slope of $V grows without bound.",
      "That is a guess from the last steps."}},
    {Trouble::wrong_jacobian,
     "wrong_jacobian",
     {"The Jacobian disagrees with differences in the derivative of $E by $V."}},
    {Trouble::narrow_band,
     "narrow_band",
     {"$E depends on $V, which lies outside the band or the pattern."}},
    {Trouble::no_convergence,
     "no_convergence",
     {"The largest correction is that of $V.", "No cause was found."}},
    {Trouble::weak_preconditioner, "weak_preconditioner", {}},
    {Trouble::zero_weight, "zero_weight", {"No tolerance is left for $V."}},
    {Trouble::tight_tolerance, "tight_tolerance", {"Too much is asked of $V."}},
    {Trouble::short_steps, "short_steps", {"The last step was set by the error in $V."}},
    {Trouble::chattering,
     "chattering",
     {"Attempts keep failing, as where a discontinuity is crossed to and fro, or where the "
      "equations push a non-negative variable below zero.",
      "The last step was set by $V."}},
}};

enum class For { all, new_programs, fortran };

// It is given if the user's `choice` is `in_force`, or in any case if it names none.
struct Advice {
  Trouble trouble;
  For reader;
  std::string_view text;
  bool InForce::*choice = nullptr;
  bool in_force = false;
};

constexpr auto all_advice = std::to_array<Advice>({
    {Trouble::outside_the_domain, For::new_programs,
     "Look for a division by zero, a root or logarithm of a negative number, or a result that is "
     "never stored."},
    {Trouble::outside_the_domain, For::new_programs,
     "Try non_negative, or an event that ends the run at the edge.", &InForce::non_negative},
    {Trouble::outside_the_domain, For::new_programs, "Try an event that ends the run at the edge.",
     &InForce::non_negative, true},
    {Trouble::outside_the_domain, For::fortran,
     "Look for a division by zero, a root or logarithm of a negative number, or a DELTA that is "
     "never set."},
    {Trouble::outside_the_domain, For::fortran, "Try INFO(10), or stop the run before the edge.",
     &InForce::non_negative},
    {Trouble::singular_system, For::all,
     "Look for an unknown that appears nowhere, an equation that follows from others, or a "
     "coefficient that has become zero."},
    {Trouble::singular_system, For::new_programs,
     "In an initialization, an algebraic variable must be Unknown::value.",
     &InForce::seeks_a_blamed_slope, true},
    {Trouble::inconsistent_start, For::new_programs,
     "Correct them, or give the problem an initialization.", &InForce::initialization},
    {Trouble::inconsistent_start, For::fortran, "Correct them, or have them found with INFO(11).",
     &InForce::initialization},
    {Trouble::inconsistent_start, For::all,
     "The search for initial values has not been told to seek those.", &InForce::initialization,
     true},
    {Trouble::no_consistent_start, For::all, "Check that there is a solution."},
    {Trouble::no_consistent_start, For::new_programs,
     "Try a better guess, and signs for the unknowns.", &InForce::signs},
    {Trouble::no_consistent_start, For::fortran,
     "Try a better guess, and higher limits with INFO(17).", &InForce::signs},
    {Trouble::no_consistent_start, For::all, "Try a better guess.", &InForce::signs, true},
    {Trouble::high_index, For::new_programs,
     "Try declaring the indices, with initial values that meet the hidden constraints, or "
     "differentiate the constraints.",
     &InForce::indices},
    {Trouble::high_index, For::fortran,
     "Try leaving those out of the error test with INFO(16), with initial values that meet the "
     "hidden constraints, or differentiate the constraints.",
     &InForce::indices},
    {Trouble::high_index, For::all,
     "Check that the initial values meet the hidden constraints, or differentiate the constraints.",
     &InForce::indices, true},
    {Trouble::discontinuity, For::new_programs,
     "Try declaring it as a breakpoint, or as an event if it depends on y.",
     &InForce::breakpoint_here},
    {Trouble::discontinuity, For::new_programs,
     "A breakpoint is declared here: check that the model switches at exactly that time.",
     &InForce::breakpoint_here, true},
    {Trouble::discontinuity, For::fortran,
     "Try stopping there with TSTOP, and starting again from consistent values."},
    {Trouble::blow_up, For::all,
     "If it is right, there is no solution beyond this time. Check the signs and the parameters of "
     "the model."},
    {Trouble::wrong_jacobian, For::new_programs,
     "Try check_jacobian(), which lists all wrong entries."},
    {Trouble::wrong_jacobian, For::fortran, "Try INFO(5) = 0, and check JAC."},
    {Trouble::narrow_band, For::all, "Try a wider one."},
    {Trouble::no_convergence, For::all,
     "The equations may be too rough for the tolerance here, or end here. Try a looser one, or "
     "smooth any kink."},
    {Trouble::weak_preconditioner, For::new_programs,
     "Try a better preconditioner, or a larger krylov.dimension.", &InForce::preconditioner, true},
    {Trouble::weak_preconditioner, For::new_programs,
     "Try a preconditioner, or a larger krylov.dimension.", &InForce::preconditioner},
    {Trouble::weak_preconditioner, For::fortran,
     "Try a better PSOL, or a larger MAXL with INFO(13)."},
    {Trouble::zero_weight, For::all, "Try a positive absolute tolerance there."},
    {Trouble::tight_tolerance, For::all,
     "Try a relative tolerance of 1e-13 or more, and an absolute one above the round-off of the "
     "terms that it is found from."},
    {Trouble::short_steps, For::new_programs,
     "Try Options::profile to see whether that is so throughout.", &InForce::profile},
    {Trouble::short_steps, For::new_programs, "Try check_jacobian().", &InForce::jacobian, true},
    {Trouble::short_steps, For::fortran,
     "If the run is slow, try SMOOTHDAE_TRACE=steps.csv in the environment."},
    {Trouble::chattering, For::all,
     "Try smoothing the switch, or an event after which the model slides along it."},
});

const Words& words_for(Trouble trouble) {
  const auto* found = std::ranges::find(all_words, trouble, &Words::trouble);
  return found != all_words.end() ? *found : all_words.front();
}

template <class Name>
std::string list_of(const std::vector<Suspect>& suspects, Name name) {
  std::string list;
  for (std::size_t i = 0; i < suspects.size(); ++i) {
    if (i > 0) {
      list += i + 1 < suspects.size() ? ", " : " and ";
    }
    list += name(suspects[i]);
  }
  return list;
}

void fill_in(std::string& sentence, std::string_view mark, const std::string& list) {
  if (const std::size_t place = sentence.find(mark); place != std::string::npos) {
    sentence = list.empty() ? "" : sentence.replace(place, mark.size(), list);
  }
}

std::string advice_for(Trouble trouble, Status status, For reader, const InForce& in_force) {
  if (status == Status::step_too_small) {
    return "Try a larger bound on the step, or count time from a nearer origin.";
  }
  if (status == Status::preconditioner_failed) {
    return "Check what makes the set-up refuse.";
  }
  std::string text;
  for (const Advice& advice : all_advice) {
    if (advice.trouble == trouble && (advice.reader == For::all || advice.reader == reader) &&
        (advice.choice == nullptr || in_force.*advice.choice == advice.in_force)) {
      text.append(text.empty() ? "" : " ").append(advice.text);
    }
  }
  return text;
}

}  // namespace

std::string Vocabulary::variable(const Suspect& suspect) const {
  const std::size_t i = suspect.index;
  std::string name = "y[" + std::to_string(i) + "]";
  if (of_fortran) {
    name = "Y(" + std::to_string(i + 1) + ")";
  } else if (i >= unknowns) {
    name = "quadratures[" + std::to_string(i - unknowns) + "]";
  } else if (names != nullptr && i < names->variables.size()) {
    name = names->variables[i] + " (" + name + ")";
  }
  if (!suspect.direction) {
    return name;
  }
  return "sensitivity " + std::to_string(*suspect.direction + (of_fortran ? 1 : 0)) + " of " + name;
}

std::string Vocabulary::equation(const Suspect& suspect) const {
  const std::size_t i = suspect.index;
  if (of_fortran) {
    return "DELTA(" + std::to_string(i + 1) + ")";
  }
  const std::string name = "F[" + std::to_string(i) + "]";
  const bool named = names != nullptr && i < names->equations.size();
  return named ? names->equations[i] + " (" + name + ")" : name;
}

std::string explain(const Diagnosis& diagnosis, Status status, const Vocabulary& vocabulary,
                    const InForce& in_force) {
  const Words& words = words_for(diagnosis.trouble);
  const std::string variables =
      list_of(diagnosis.variables, [&](const Suspect& each) { return vocabulary.variable(each); });
  const std::string equations =
      list_of(diagnosis.equations, [&](const Suspect& each) { return vocabulary.equation(each); });
  std::string text;
  for (const std::string_view finding : words.findings) {
    std::string sentence(finding);
    fill_in(sentence, "$V", variables);
    fill_in(sentence, "$E", equations);
    text += sentence.empty() ? "" : sentence + " ";
  }
  return text.append(advice_for(diagnosis.trouble, status,
                                vocabulary.of_fortran ? For::fortran : For::new_programs,
                                in_force));
}

}  // namespace diagnosis

std::string_view to_string(Trouble trouble) {
  return diagnosis::words_for(trouble).name;
}

}  // namespace smoothdae
