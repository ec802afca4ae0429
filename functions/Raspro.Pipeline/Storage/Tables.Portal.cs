using Raspro.Pipeline.Access;
using Raspro.Pipeline.Devices;
using Raspro.Pipeline.Patients;
using Raspro.Pipeline.Patients.Registration;

namespace Raspro.Pipeline.Storage;

// The tables behind the portal.
public sealed partial class Tables
{
    /// <summary>Spread by patient, or else by who asked; newest first.</summary>
    public Table<AuditEntry> Audit { get; } = new(account.Table("audit"), AuditEntry.AddColumns);

    /// <summary>One partition; the link's hash.</summary>
    public Table<Invitation> Invitations { get; } = new(account.Table("invitations"));

    /// <summary>Patient; one row.</summary>
    public Table<Consent> Consents { get; } = new(account.Table("consents"));

    /// <summary>The number's hash; one row.</summary>
    public Table<SignInCode> SignIns { get; } = new(account.Table("signins"));

    /// <summary>One partition; device id.</summary>
    public Table<DeviceClaim> Claims { get; } = new(account.Table("claims"), DeviceClaim.AddColumns);

    /// <summary>Patient; newest first.</summary>
    public Table<Note> Notes { get; } = new(account.Table("notes"));

    /// <summary>Patient; newest first.</summary>
    public Table<Note> Diary { get; } = new(account.Table("diary"));

    /// <summary>Patient; one row.</summary>
    public Table<Face> Faces { get; } = new(account.Table("faces"));
}
