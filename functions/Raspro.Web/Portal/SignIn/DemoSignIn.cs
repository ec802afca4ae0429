using Raspro.Web.Access;

namespace Raspro.Web.Portal.SignIn;

/// <summary>Registering this lets anyone who reaches the local host sign in with one click, so only the demo may. The Functions app ignores it.</summary>
public sealed record DemoSignIn(string PhysicianId, string PatientId)
{
    internal Viewer? Find(string role) => role switch
    {
        nameof(Role.Physician) => new Viewer(Role.Physician, PhysicianId),
        nameof(Role.Patient) => new Viewer(Role.Patient, PatientId),
        nameof(Role.Operator) => new Viewer(Role.Operator, "demo"),
        _ => null,
    };
}
