using Raspro.Pipeline.Audit;

namespace Raspro.Pipeline.Storage;

// The tables behind the portal.
public sealed partial class Tables
{
    /// <summary>One partition; newest first.</summary>
    public Table<AuditEntry> Audit { get; } = new(account.Table("audit"), AuditEntry.AddColumns);
}
