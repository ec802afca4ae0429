using Raspro.Households.Checking.Rows;
using Raspro.Households.Running;

namespace Raspro.Households.Checking;

/// <summary>
/// Holds a transcript against the guarantee, knowing only the household's truth and the words that the contract fixes.
/// Where a service could fairly read the evidence in two ways, it demands nothing.
/// </summary>
public static class Checker
{
    public static IReadOnlyList<Duty> Duties { get; } =
    [
        .. Told.Duties,
        .. FollowedUp.Duties,
        .. WorseBreaksThrough.Duties,
        .. Watched.Duties,
        .. NoFalseComfort.Duties,
        .. RightPatientOnce.Duties,
    ];

    /// <param name="delay">How much later still a text may be, for a run in which storage and the provider are made to fail.</param>
    public static Verdict Check(Household household, Transcript transcript, TimeSpan delay = default)
    {
        var verdict = new Verdict();
        var patients = household.Script.OfType<PatientSet>().Select(set => set.Patient.Id).Distinct().ToList();
        var texts = transcript.Texts.ConvertAll(sent => new Text(sent, patients, lost: transcript.Lost.Contains(sent)));
        foreach (var patient in patients)
        {
            var history = new History(household, patient, texts, transcript.Replies, Grid.Spacing + delay);
            var dangers = Danger.FindAll(history);
            new Told(history, verdict).Check(dangers);
            new FollowedUp(history, dangers, verdict).Check();
            new WorseBreaksThrough(history, verdict).Check(dangers);
            new Watched(history, verdict).Check();
            new NoFalseComfort(history, verdict).Check();
            new RightPatientOnce(history, verdict).Check();
        }

        return verdict;
    }
}
