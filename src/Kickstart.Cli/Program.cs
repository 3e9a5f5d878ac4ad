return InitEntry.Applies(args)
    ? await InitEntry.RunAsync(args)
    : await Usage.InvokeAsync(KickstartProgram.Define(), args, "apply", "try", "build", "extract", "fetch");
