using Raspro.Pipeline.Sms;

namespace Raspro.Pipeline;

/// <summary>The settings in configuration section <c>Raspro</c>.</summary>
public sealed class RasproOptions
{
    public const string Section = "Raspro";

    /// <summary>Where people and SMS providers reach this service.</summary>
    public Uri? PublicUrl { get; set; }

    /// <summary>Texted when a patient's own physicians do not answer, and about outages.</summary>
    public string? FallbackPhone { get; set; }

    /// <summary>Goes before every table, queue and container name, so that tests can share one storage account.</summary>
    internal string StoragePrefix { get; set; } = "";

    public SmsOptions Sms { get; set; } = new();

    /// <summary>The fallback number in E.164 form, or null where none is set.</summary>
    public string? Fallback() => FallbackPhone is not null && Pipeline.Sms.PhoneNumbers.TryNormalize(FallbackPhone, out var number) ? number : null;
}
