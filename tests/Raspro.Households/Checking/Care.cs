namespace Raspro.Households.Checking;

/// <summary>A patient's plan and team through time, and which of the team could be reached.</summary>
internal sealed class Care
{
    private readonly string? fallbackPhone;
    private readonly List<PhoneChanged> phoneChanges;

    public Care(Household household, string patientId)
    {
        fallbackPhone = household.FallbackPhone;
        phoneChanges = [.. household.Script.OfType<PhoneChanged>()];
        Versions = [.. household.Script.OfType<PatientSet>().Where(set => set.Patient.Id == patientId)];
        Plans = [.. Versions.Select(version => version.Patient.Plan).Distinct()];
    }

    /// <summary>The admission, and then each change.</summary>
    public List<PatientSet> Versions { get; }

    public List<Plan> Plans { get; }

    public string? PatientPhone => Versions[0].Patient.Phone;

    public Plan PlanAt(DateTimeOffset at) => PatientAt(at).Plan;

    /// <summary>The phones to text, in turn.</summary>
    public List<string> OrderAt(DateTimeOffset at) =>
        [.. PatientAt(at).Team.Select(physician => physician.Phone).Append(fallbackPhone).OfType<string>()];

    public bool TeamChanged(DateTimeOffset from, DateTimeOffset until) =>
        Changed(from, until, (before, after) => !before.Team.SequenceEqual(after.Team));

    public bool RulesChanged(Sensor sensor, DateTimeOffset from, DateTimeOffset until) =>
        Changed(from, until, (before, after) => !before.Plan.JudgesAlike(after.Plan, sensor));

    /// <summary>Whether every team that the patient had in this time had a phone which refused nothing throughout.</summary>
    public bool CanReach(DateTimeOffset from, DateTimeOffset until)
    {
        var times = Versions.Select(version => version.At).Where(at => at > from && at <= until).Append(from);
        return times.All(at => OrderAt(at).Exists(phone => !Refused(phone, from, until)));
    }

    private Patient PatientAt(DateTimeOffset at)
    {
        var index = Versions.Count - 1;
        while (index > 0 && Versions[index].At > at)
        {
            index--;
        }

        return Versions[index].Patient;
    }

    // Both ends are included.
    private bool Changed(DateTimeOffset from, DateTimeOffset until, Func<Patient, Patient, bool> differ)
    {
        for (var i = 1; i < Versions.Count; i++)
        {
            if (Versions[i].At >= from && Versions[i].At <= until && differ(Versions[i - 1].Patient, Versions[i].Patient))
            {
                return true;
            }
        }

        return false;
    }

    private bool Refused(string phone, DateTimeOffset from, DateTimeOffset until)
    {
        var changes = phoneChanges.FindAll(change => change.Phone == phone && change.At <= until);
        return changes.FindLast(change => change.At < from)?.State == PhoneState.Refusing
            || changes.Exists(change => change.At >= from && change.State == PhoneState.Refusing);
    }
}
