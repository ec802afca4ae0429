using Raspro.Pipeline.Patients;

namespace Raspro.Web.Portal.Shell;

internal static class Names
{
    /// <summary>Every physician's name, by id.</summary>
    public static ValueTask<Dictionary<string, string>> NamesAsync(this Roster roster, CancellationToken cancel) =>
        roster.ListPhysiciansAsync(cancel).ToDictionaryAsync(physician => physician.Id, physician => physician.Name, cancellationToken: cancel);
}
