/** The transport that `--sensor` names. Each is imported on demand, so only its own native code is loaded. */
export async function transportFor(name) {
  switch (name) {
    case 'sim':
      return (await import('./visitors.js')).simulateVisitors();
    case 'usb':
      return (await import('r301t/usb')).usb();
    default:
      return (await import('r301t/uart')).uart({ path: name });
  }
}
